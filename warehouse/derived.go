package warehouse

import (
	"cmp"
	"context"
	"fmt"
	"slices"
	"strings"
)

// FirstDerived is the channel_index from which channels are differences of two others. No file has so many of its own.
const FirstDerived = 10_000

// Derived reports whether the channel is the difference of two of the recording's own.
func (c Channel) Derived() bool { return c.Index >= FirstDerived }

// Operands returns the channel of that name or, for a name such as Fr-Cb, the two whose difference it is. Otherwise it is nil.
func (r *Recording) Operands(name string) []Channel {
	find := func(name string) int {
		return slices.IndexFunc(r.Channels, func(c Channel) bool { return c.Name == name })
	}
	if i := find(name); i >= 0 {
		return r.Channels[i : i+1]
	}
	for at, letter := range name {
		if letter != '-' {
			continue
		}
		if a, b := find(strings.TrimSpace(name[:at])), find(strings.TrimSpace(name[at+1:])); a >= 0 && b >= 0 && a != b {
			return []Channel{r.Channels[a], r.Channels[b]}
		}
	}
	return nil
}

// AddChannel lists a derived channel whose file is in place, unless the recording's signal has changed since it was read.
func (tx *Tx) AddChannel(ctx context.Context, r *Recording, c Channel) error {
	return tx.exec(ctx, `insert into channels (recording, channel, channel_index, unit, sample_rate_hz, n_samples, signal_path, signal_sha256)
		select recording, $3, $4, nullif($5, ''), $6, $7, $8, $9 from recordings
		where recording = $1 and signal_key = $2 and not exists (from channels where recording = $1 and channel = $3)`,
		r.Name, r.SignalKey(), c.Name, c.Index, c.Unit, c.Rate, c.Samples, c.Path, c.SHA256)
}

// SignalPaths is SignalPath, which for a name such as Fr-Cb returns the files of the two channels.
func (r *Reader) SignalPaths(ctx context.Context, recording, channel string) (paths []string, err error) {
	channels, err := collect(ctx, r.engine.db, func(c *Channel) []any { return []any{&c.Name, &c.Path} }, `
		select channel, signal_path
		from warehouse.channels join warehouse.recordings using (recording)
		where recording = $1 and ($2 <> '' or channel = primary_channel)
		order by channel_index`, recording, channel)
	if err != nil {
		return nil, err
	}
	if len(channels) == 0 {
		return nil, fmt.Errorf("no recording named %q has a signal; the table channels lists those that do", recording)
	}
	for _, c := range (&Recording{Channels: channels}).Operands(cmp.Or(channel, channels[0].Name)) {
		paths = append(paths, r.w.Path(c.Path))
	}
	if paths != nil {
		return paths, nil
	}
	var names []string
	for _, c := range channels {
		names = append(names, c.Name)
	}
	return nil, fmt.Errorf("recording %q has no channel %q; it has %q", recording, channel, names)
}
