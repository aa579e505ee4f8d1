package exporter

import (
	"encoding/json"
	"fmt"
	"hash/crc32"
	"log/slog"
	"slices"
	"strings"

	"github.com/linecast/linecast/internal/yang/schema"
)

const (
	// These bound what senders can make the catalog remember.
	mostShapes, longestName = 100_000, 1024
)

// A catalog has the shapes and the families that have been needed so far. It never shrinks, so names never change.
type catalog struct {
	set        *schema.Set
	log        *slog.Logger
	root       *shape
	shapeCount int
	// families is sorted by name.
	families []*family
}

func newCatalog(set *schema.Set, log *slog.Logger) *catalog {
	return &catalog{set: set, log: log, root: &shape{node: set.Root}}
}

// member returns the shape of a JSON member, or nil if there is no room for it.
func (c *catalog) member(holder *shape, written string) *shape {
	if known := holder.members[written]; known != nil {
		return known
	}
	if c.shapeCount >= mostShapes || len(holder.stem)+len(written) > longestName {
		return nil
	}

	module, name := holder.module, written
	if i := strings.LastIndexByte(written, ':'); i >= 0 {
		module, name = written[:i], written[i+1:]
	}
	if holder.members == nil {
		holder.members = map[string]*shape{}
	}

	qualified := module + ":" + name
	if holder.members[qualified] == nil {
		s := &shape{parent: holder, module: module, name: name}
		if known := c.set.Module(module); known != nil && holder.node != nil {
			s.node = holder.node.Member(known, name)
		}
		s.describe()
		holder.members[qualified] = s
	}

	c.shapeCount++
	holder.members[written] = holder.members[qualified]
	return holder.members[written]
}

// read returns a leaf's value and its family, which is nil if the value makes no series.
func (c *catalog) read(leaf *shape, text json.RawMessage) (*family, value) {
	k, v, ok := leaf.typing.read(text)
	if !ok {
		return nil, v
	}

	if leaf.families[k] == nil {
		leaf.families[k] = c.addFamily(leaf, k)
	}
	return leaf.families[k], v
}

func (c *catalog) addFamily(leaf *shape, k kind) *family {
	name := nameOf(leaf.stem, k, leaf.typing.unit)
	i, taken := c.search(name)
	for stem := leaf.stem; taken || strings.HasPrefix(name, ownPrefix); {
		// Paths such as a-b/c and a/b-c give one name.
		stem = fmt.Sprintf("x%08x_%s", crc32.ChecksumIEEE([]byte(leaf.path())), stem)
		name = nameOf(stem, k, leaf.typing.unit)
		if i, taken = c.search(name); !taken {
			c.log.Warn("another path has the same name in Prometheus", "path", leaf.path(), "renamed", name)
		}
	}

	f := newFamily(name, leaf, k)
	c.families = slices.Insert(c.families, i, f)
	return f
}

func (c *catalog) search(name string) (int, bool) {
	return slices.BinarySearchFunc(c.families, name, func(f *family, name string) int {
		return strings.Compare(f.name, name)
	})
}
