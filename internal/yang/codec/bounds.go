package codec

import (
	"bytes"
	"fmt"

	"github.com/linecast/linecast/internal/limit"
	"github.com/linecast/linecast/internal/yang/fault"
)

const (
	// longestName is for namespaces too. One name can stand for many elements, and is looked up for each.
	longestName = 1024
	// fewAttributes cost so little that the XML parser may gather them before they are counted.
	fewAttributes = 100_000
)

// Bounds are a client's limits on a document. The zero value bounds only the depth, and names no flag.
type Bounds struct{ Bytes, Depth, Nodes int }

// A meter holds one document to its bounds while it is read, before the memory is spent.
type meter struct {
	Bounds
	nodes int
	// netconf keeps the attributes that RESTCONF refuses.
	netconf bool
}

func tooBig(message string) error { return fault.New(fault.TooBig, "", message) }

func (m *meter) checkSize(text []byte) error {
	if m.Bytes > 0 && len(text) > m.Bytes {
		return tooBig(limit.Body.Exceeded("the body is too large as UTF-8", m.Bytes, "bytes"))
	}
	return nil
}

func (m *meter) checkDepth(depth int) error {
	switch {
	case m.Depth == 0 && depth > maxDepth:
		return fmt.Errorf("nested deeper than %d levels", maxDepth)
	case m.Depth > 0 && depth > m.Depth:
		return tooBig(limit.Depth.Exceeded("the body is nested too deeply", m.Depth, "levels"))
	}
	return nil
}

func (m *meter) count(nodes int) error {
	m.nodes += nodes
	if m.Nodes > 0 && m.nodes > m.Nodes {
		return tooBig(limit.Nodes.Exceeded("the body has too many nodes", m.Nodes, "nodes"))
	}
	return nil
}

// checkTags finds a tag with too many attributes, because encoding/xml reads them all before it returns any.
func (m *meter) checkTags(body []byte) error {
	for tag := range bytes.SplitSeq(body, []byte("<")) {
		if most := max(m.Nodes, fewAttributes); len(tag) > most && bytes.Count(tag, []byte("=")) > most {
			return m.count(most + 1)
		}
	}
	return nil
}

func checkName(name string) error {
	if len(name) > longestName {
		return fmt.Errorf("the name %.40q… is longer than %d bytes", name, longestName)
	}
	return nil
}

// located gives an error of a parser its place in the text. That of a limit needs none.
func located(err error, encoding Encoding, body []byte, offset int) error {
	if fault.From(err).Tag == fault.TooBig {
		return err
	}
	return syntaxError(encoding, body, offset, err.Error())
}
