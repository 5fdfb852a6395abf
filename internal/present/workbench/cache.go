package workbench

import (
	"container/list"
	"sync"
)

const (
	tileCacheBytes = 96 << 20
	bytesPerValue  = 4
)

type tileKey struct {
	signal, kind string
	level        int
	index        int64
}

type cachedTile struct {
	key    tileKey
	values []float32
}

// tileCache keeps the tiles used last, up to a size. Tiles are shared and must not be changed.
type tileCache struct {
	mu    sync.Mutex
	room  int
	byKey map[tileKey]*list.Element
	byUse list.List
}

func newTileCache(bytes int) *tileCache {
	return &tileCache{room: bytes, byKey: map[tileKey]*list.Element{}}
}

func (c *tileCache) get(key tileKey) ([]float32, bool) {
	c.mu.Lock()
	defer c.mu.Unlock()
	element, ok := c.byKey[key]
	if !ok {
		return nil, false
	}
	c.byUse.MoveToFront(element)
	return element.Value.(cachedTile).values, true
}

func (c *tileCache) put(key tileKey, values []float32) {
	c.mu.Lock()
	defer c.mu.Unlock()
	if c.byKey[key] != nil {
		return
	}
	c.byKey[key] = c.byUse.PushFront(cachedTile{key, values})
	for c.room -= bytesPerValue * len(values); c.room < 0; {
		oldest := c.byUse.Remove(c.byUse.Back()).(cachedTile)
		delete(c.byKey, oldest.key)
		c.room += bytesPerValue * len(oldest.values)
	}
}
