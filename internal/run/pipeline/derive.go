package pipeline

import (
	"context"
	"crypto/sha256"
	"errors"
	"fmt"
	"os"
	"path"
	"slices"

	"github.com/eegdb/eegdb/internal/file/durable"
	"github.com/eegdb/eegdb/internal/file/signalfile"
	"github.com/eegdb/eegdb/internal/text/plural"
	"github.com/eegdb/eegdb/warehouse"
)

// derive stores the channels such as Fr-Cb that the request names, in each recording that has both parts.
func derive(ctx context.Context, w *warehouse.Warehouse, request Request, notify func(string)) error {
	if len(request.Channels) == 0 {
		return nil
	}
	catalog, err := w.Catalog(ctx, request.Recordings...)
	if err != nil {
		return err
	}
	added := map[*warehouse.Recording][]warehouse.Channel{}
	for _, name := range catalog.Names() {
		r := catalog.Recordings[name]
		for _, label := range request.Channels {
			parts := r.Operands(label)
			if len(parts) == 1 && parts[0].Derived() && !exists(w.Path(parts[0].Path)) {
				r.Channels = slices.DeleteFunc(slices.Clone(r.Channels), func(c warehouse.Channel) bool { return c.Name == label })
				parts = r.Operands(label)
			}
			if len(parts) != 2 {
				continue
			}
			c := parts[0]
			c.Name, c.Index = label, max(warehouse.FirstDerived, r.Channels[len(r.Channels)-1].Index+1)
			c.Path = path.Join(path.Dir(c.Path), fmt.Sprintf("derived-%.6x.parquet", sha256.Sum256([]byte(label))))
			if c.SHA256, err = writeDifference(ctx, w, parts, c); err != nil {
				return fmt.Errorf("%s: %w", name, err)
			}
			r.Channels, added[r] = append(r.Channels, c), append(added[r], c)
		}
	}
	if len(added) == 0 {
		return nil
	}
	notify(fmt.Sprintf("derived the channel in %s; queries read it with channel=", plural.Count(len(added), "recording")))
	return w.Update(ctx, func(tx *warehouse.Tx) (err error) {
		for r, channels := range added {
			for _, c := range channels {
				err = errors.Join(err, tx.AddChannel(ctx, r, c))
			}
		}
		return err
	})
}

func exists(path string) bool {
	_, err := os.Stat(path)
	return err == nil
}

func writeDifference(ctx context.Context, w *warehouse.Warehouse, parts []warehouse.Channel, c warehouse.Channel) (sum string, err error) {
	difference, err := signalfile.OpenDifference(w.Path(parts[0].Path), w.Path(parts[1].Path))
	if err != nil {
		return "", err
	}
	defer difference.Close()
	err = durable.ReplaceByName(w.Path(c.Path), func(temporary string) (err error) {
		sum, err = difference.Write(ctx, temporary, c.Name)
		return err
	})
	return sum, err
}
