package operate

import (
	"bytes"
	"cmp"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/linecast/linecast/internal/cli/client"
	"github.com/linecast/linecast/internal/cli/command"
	"github.com/linecast/linecast/internal/cli/flags"
)

// Get is "linecast get".
var Get = command.Command{
	Name:     "get",
	Operands: "PATH",
	Summary:  "print the data that an XPath selects, once",
	Example:  "/interfaces/interface/oper-status --dir node",
	Define:   defineGet,
}

// widestTable is in columns of a terminal.
const widestTable = 160

func defineGet(f *command.Flags) command.Action {
	var datastore string
	flags.Datastore(f, &datastore)
	as := defineFormat(f)
	f.Lookup("format").Usage = "print in the `FORMAT` json, text with a line for each value, or table where one fits"

	return withParent(f, func(ctx context.Context, c *client.Client) error {
		resource := "/restconf/ds/ietf-datastores:" + datastore + "?linecast-xpath=" + client.Escape(f.Operand(0))
		reading, err := c.Get(ctx, resource)
		if err != nil {
			return err
		}
		selected, err := selectionIn(reading.JSON)
		if err != nil {
			return err
		}

		err = show(*as, selected, func(s *screen) { drawLeaves(s, flatten(selected, keysFrom(ctx, c)), *as) })
		if string(selected) == "{}" && reading.Gap == nil {
			return errors.New("the path selects no data, or none that you may read")
		}
		return cmp.Or(err, reading.Gap)
	})
}

// selectionIn returns compact JSON with the top-level nodes as its members.
func selectionIn(reply []byte) (json.RawMessage, error) {
	selected, err := client.Unwrap[json.RawMessage](reply)
	if err != nil {
		return nil, err
	}

	var compact bytes.Buffer
	err = json.Compact(&compact, selected)
	return compact.Bytes(), err
}

// keysFrom asks the parent, so that the command needs no modules.
func keysFrom(ctx context.Context, c *client.Client) keyFinder {
	type output struct {
		Children []struct {
			Name string   `json:"name"`
			Keys []string `json:"key"`
		} `json:"child"`
	}
	known := map[string]output{}

	return func(holder, list string) []string {
		if _, asked := known[holder]; !asked {
			input := fmt.Appendf(nil, `{"linecast:input": {"path": %s}}`, quoted(holder))
			// Without an answer, as inside anydata, the entries are numbered.
			known[holder], _ = client.Call[output](ctx, c, "/restconf/operations/linecast:browse", input)
		}

		for _, child := range known[holder].Children {
			if child.Name == list {
				return child.Keys
			}
		}
		return nil
	}
}

func drawLeaves(s *screen, leaves []leaf, as format) {
	if t, fits := tableOf(leaves); fits && as == asTable {
		s.table(t)
		return
	}
	for _, l := range leaves {
		s.line(l.path() + " = " + l.value)
	}
}

// tableOf has a row for each entry. It fits if all the leaves are of one list's entries, and are few enough.
func tableOf(leaves []leaf) (_ table, fits bool) {
	if len(leaves) == 0 {
		return nil, false
	}

	// The keys of an outer list are in each row anyway.
	innermost := slices.MaxFunc(leaves, func(a, b leaf) int { return cmp.Compare(len(a.in.list), len(b.in.list)) }).in
	var columns []string
	for _, l := range leaves {
		switch {
		case l.isKey && strings.HasPrefix(innermost.list+"/", l.in.list+"/"):
		case l.in.list != innermost.list || l.in.list == "":
			return nil, false
		case !slices.Contains(columns, l.name):
			columns = append(columns, l.name)
		}
	}

	t := newTable(headings(slices.Concat(innermost.keyNames, columns))...)
	rows := map[*entry][]string{}
	for _, l := range leaves {
		if l.in.list != innermost.list {
			continue
		}
		if rows[l.in] == nil {
			rows[l.in] = slices.Concat(l.in.keys, make([]string, len(columns)))
			t.add(rows[l.in]...)
		}
		if column := slices.Index(columns, l.name); column >= 0 {
			cell := &rows[l.in][len(l.in.keys)+column]
			*cell = strings.TrimPrefix(*cell+" "+l.value, " ") // A leaf-list has several.
		}
	}
	return t, len(t[0]) > 0 && t.isEven() && t.width() <= widestTable
}

// headings have only the last step of each name, unless two would then be alike.
func headings(names []string) []string {
	last := func(name string) string { return localName(name[strings.LastIndex(name, "/")+1:]) }
	uses := map[string]int{}
	for _, name := range names {
		uses[last(name)]++
	}

	short := make([]string, len(names))
	for i, name := range names {
		if uses[last(name)] == 1 {
			name = last(name)
		}
		short[i] = strings.ToUpper(name)
	}
	return short
}

func (t table) isEven() bool {
	return !slices.ContainsFunc(t, func(row []string) bool { return len(row) != len(t[0]) })
}

func (t table) width() (total int) {
	for column := range t[0] {
		widest := 0
		for _, row := range t {
			widest = max(widest, len(row[column]))
		}
		total += widest + 2
	}
	return total
}
