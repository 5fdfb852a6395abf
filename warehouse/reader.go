package warehouse

import (
	"context"
	"database/sql"
	"errors"
	"fmt"
)

// Reader is a read-only SQL session. Commits wait while it holds the database, so close or
// release it as soon as the rows are read.
type Reader struct {
	w      *Warehouse
	engine *engine
}

// Read opens a read-only session, after bringing an older warehouse up to date.
func (w *Warehouse) Read(ctx context.Context) (*Reader, error) {
	engine, err := startEngine(ctx)
	if err != nil {
		return nil, err
	}
	r := &Reader{w, engine}
	if err := r.Hold(ctx); err != nil {
		return nil, errors.Join(err, engine.close())
	}
	return r, nil
}

// Conn returns the session's connection, on which the warehouse's names need no prefix.
func (r *Reader) Conn() *sql.Conn { return r.engine.conn }

// Warehouse returns the warehouse being read.
func (r *Reader) Warehouse() *Warehouse { return r.w }

// Release lets writers in. The session's temporary tables, macros and functions stay.
func (r *Reader) Release() error { return r.engine.release() }

// Hold takes the database again after Release.
func (r *Reader) Hold(ctx context.Context) error {
	for r.engine.unlock == nil {
		if err := r.engine.hold(ctx, r.w, false); err != nil {
			return err
		}
		version, err := r.w.knownVersion(ctx, r.engine)
		if err == nil && version == len(migrations) {
			return nil
		}
		if err := errors.Join(err, r.Release()); err != nil {
			return err
		}
		if err := r.w.write(ctx, func(*engine) error { return nil }); err != nil {
			return err
		}
	}
	return nil
}

// Close ends the session.
func (r *Reader) Close() error { return r.engine.close() }

// SignalPath returns the Parquet file of a channel; an empty channel means the primary one.
// It may be called while a query runs on Conn.
func (r *Reader) SignalPath(ctx context.Context, recording, channel string) (string, error) {
	channels, err := collect(ctx, r.engine.db, func(c *Channel) []any { return []any{&c.Name, &c.Path} }, `
		select channel, signal_path
		from warehouse.channels join warehouse.recordings using (recording)
		where recording = $1 and ($2 <> '' or channel = primary_channel)
		order by channel_index`, recording, channel)
	if err != nil {
		return "", err
	}
	if len(channels) == 0 {
		return "", fmt.Errorf("no recording named %q has a signal; the table channels lists those that do", recording)
	}
	var names []string
	for _, c := range channels {
		if c.Name == channel || channel == "" {
			return r.w.Path(c.Path), nil
		}
		names = append(names, c.Name)
	}
	return "", fmt.Errorf("recording %q has no channel %q; it has %q", recording, channel, names)
}
