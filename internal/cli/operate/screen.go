package operate

import (
	"bytes"
	"cmp"
	"encoding/json"
	"fmt"
	"os"
	"strings"
	"text/tabwriter"
	"time"

	"github.com/linecast/linecast/internal/cli/command"
	"github.com/linecast/linecast/internal/receiver/output"
)

// A format is a way to print a result.
type format string

const (
	asTable format = "table"
	asText  format = "text"
	asJSON  format = "json"
)

// defineFormat takes text for table, so that LINECAST_FORMAT=text suits every command.
func defineFormat(f *command.Flags) *format {
	chosen := asTable
	f.Var(command.Choice(&chosen, asTable, asText, asJSON), "format", "print in the `FORMAT` table or json")
	return &chosen
}

// show prints a result as JSON, or has it drawn.
func show[Result any](as format, result Result, draw func(*screen)) error {
	var s screen
	if as != asJSON {
		draw(&s)
		return s.print()
	}

	var text strings.Builder
	encoder := json.NewEncoder(&text)
	encoder.SetEscapeHTML(false)
	encoder.SetIndent("", "  ")
	if err := encoder.Encode(result); err != nil {
		return err
	}
	for line := range strings.Lines(text.String()) {
		s.line(strings.TrimSuffix(line, "\n"))
	}
	return s.print()
}

// A screen gathers lines and tables. It lets no control character through to the terminal.
type screen struct{ text bytes.Buffer }

func (s *screen) print() error {
	_, err := s.text.WriteTo(os.Stdout)
	return err
}

func (s *screen) line(text string) { s.text.WriteString(output.Printable(text) + "\n") }

// gap sets what follows apart from what came before.
func (s *screen) gap() {
	if s.text.Len() > 0 {
		s.line("")
	}
}

// A table's first row is its heading.
type table [][]string

func newTable(heading ...string) table { return table{heading} }

func (t *table) add(cells ...string) { *t = append(*t, cells) }

// table draws nothing for a heading alone.
func (s *screen) table(t table) {
	if len(t) < 2 {
		return
	}
	s.gap()

	columns := tabwriter.NewWriter(&s.text, 0, 0, 2, ' ', 0)
	for _, row := range t {
		cells := make([]string, len(row))
		for i, cell := range row {
			cells[i] = cmp.Or(output.Printable(cell), "-")
		}
		fmt.Fprintln(columns, strings.Join(cells, "\t"))
	}
	_ = columns.Flush() // Memory takes all.
}

// firstOf names the first few of many, and counts the rest.
func firstOf[Item any](items []Item, most int) string {
	var names []string
	for _, item := range items[:min(len(items), most)] {
		names = append(names, fmt.Sprint(item))
	}

	text := strings.Join(names, ", ")
	if rest := len(items) - most; rest > 0 {
		text += fmt.Sprintf(" and %d more", rest)
	}
	return text
}

// counted returns such as "1 problem" and "2 problems".
func counted(n int, noun string) string {
	if n == 1 {
		return "1 " + noun
	}
	return fmt.Sprintf("%d %ss", n, noun)
}

// localTime shortens a date-and-time.
func localTime(text string) string {
	at, err := time.Parse(time.RFC3339, text)
	if err != nil {
		return text
	}
	return at.Local().Format(time.DateTime)
}
