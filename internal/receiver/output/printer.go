// Package output writes messages and periods as JSON or as text.
package output

import (
	"context"
	"encoding/binary"
	"fmt"
	"io"
	"slices"
	"strings"
	"sync"
	"time"
	"unicode"
	"unicode/utf16"
	"unicode/utf8"

	"github.com/linecast/linecast/internal/receiver/integrity"
	"github.com/linecast/linecast/internal/receiver/message"
	"github.com/linecast/linecast/internal/yang/data"
	"github.com/linecast/linecast/internal/yang/schema"
)

// A Format is a way to print.
type Format string

// The formats.
const (
	JSON Format = "json"
	Text Format = "text"
	None Format = "none"
)

// A Printer writes each record in one piece. It is safe for concurrent use.
type Printer struct {
	Schema *schema.Set
	Format Format
	To     io.Writer
	// Failed, unless nil, is told of each write that fails.
	Failed func(error)

	mu sync.Mutex
	// spare has buffers for lines.
	spare sync.Pool
}

// Message prints a message.
func (p *Printer) Message(_ context.Context, m *message.Message) error {
	switch p.Format {
	case JSON:
		return p.messageJSON(m)
	case Text:
		return p.write(messageText(p.Schema, m))
	default:
		return nil
	}
}

// longestSpare keeps one huge message from holding on to its memory.
const longestSpare = 1 << 20

func (p *Printer) messageJSON(m *message.Message) error {
	line, ok := p.spare.Get().(*[]byte)
	if !ok {
		line = new([]byte)
	}

	*line = escape(appendMessage((*line)[:0], m))
	err := p.write(*line)
	if cap(*line) <= longestSpare {
		p.spare.Put(line)
	}
	return err
}

// Period prints a period with its pieces joined.
func (p *Printer) Period(period integrity.Period) {
	switch p.Format {
	case JSON:
		_ = p.write(escape(periodJSON(p.Schema, period))) // Failed is told.
	case Text:
		_ = p.write(periodText(p.Schema, period))
	default:
	}
}

func (p *Printer) write(record []byte) error {
	p.mu.Lock()
	defer p.mu.Unlock()
	_, err := p.To.Write(record)
	if err != nil && p.Failed != nil {
		p.Failed(err)
	}
	return err
}

// Time writes a time as all records have it.
func Time(at time.Time) string { return at.UTC().Format(data.TimeLayout) }

// Printable keeps a sender from writing control sequences to a terminal. Its escapes are also JSON's.
func Printable(text string) string {
	if utf8.ValidString(text) && !strings.ContainsFunc(text, unprintable) {
		return text
	}
	var escaped []byte
	for _, r := range text {
		if !unprintable(r) {
			escaped = utf8.AppendRune(escaped, r)
			continue
		}
		for _, unit := range utf16.AppendRune(nil, r) {
			escaped = fmt.Appendf(escaped, `\u%04x`, unit)
		}
	}
	return string(escaped)
}

func unprintable(r rune) bool { return !unicode.IsPrint(r) }

// escape ends a line of JSON, which by itself allows C1 controls and direction marks in strings.
func escape(line []byte) []byte {
	if isBelowDelete(line) {
		return append(line, '\n')
	}
	return []byte(Printable(string(line)) + "\n")
}

// isBelowDelete reports whether no byte is above '~'. It looks at eight at a time.
func isBelowDelete(text []byte) bool {
	const ones, highs, wordSize = 0x0101010101010101, 0x8080808080808080, 8
	var seen uint64
	for ; len(text) >= wordSize; text = text[wordSize:] {
		word := binary.LittleEndian.Uint64(text)
		seen |= word | (word + ones)
	}
	return seen&highs == 0 && !slices.ContainsFunc(text, func(c byte) bool { return c > '~' })
}
