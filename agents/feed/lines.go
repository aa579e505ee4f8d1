package feed

import (
	"bufio"
	"bytes"
	"context"
	"errors"
	"fmt"
	"io"
	"strings"

	"github.com/linecast/linecast/agents/internal/tree"
	"github.com/linecast/linecast/internal/files/plaintext"
)

// longestCause keeps a refusal short, whatever of the line it quotes.
const longestCause = 2000

const (
	// readSize is what a pipe holds.
	readSize = 64 << 10
	// longestKept bounds the memory that an idle writer keeps for its next line.
	longestKept = 1 << 20
)

// A refusal is the answer to a bad line. Lines count from 1 in each input, blank ones too.
type refusal struct {
	Line  int    `json:"line"`
	Error string `json:"error"`
}

// read takes lines until the input ends.
func (f feed) read(ctx context.Context, input io.Reader, answer func(refusal)) error {
	narrowed, err := plaintext.NarrowStream(input)
	if err != nil {
		return err
	}

	var shape layout
	var long []byte
	lines := bufio.NewReaderSize(narrowed, readSize)
	for number := 1; ; number++ {
		raw, fits, readErr := readLine(lines, &long, f.maxLine)
		line := bytes.TrimFunc(raw, plaintext.IsSpace)

		var err error
		if !fits {
			err = fmt.Errorf("the line is longer than the limit of %d bytes (--max-line)", f.maxLine)
		} else if len(line) > 0 && !isComment(line) {
			err = shape.explain(number, raw, f.tree.Take(ctx, tree.Any, line))
		}
		if ctx.Err() != nil {
			return ctx.Err()
		}

		if err != nil {
			// The decoder counts the lines of a document, and each of these has one.
			text := strings.Replace(err.Error(), "at line 1, column", "at column", 1)
			cause := fmt.Sprintf("%.*s", longestCause, text)
			f.log.Warn("refused a line of the feed", "line", number, "error", cause)
			answer(refusal{number, cause})
		}
		if errors.Is(readErr, io.EOF) {
			return nil
		} else if readErr != nil {
			return readErr
		}
	}
}

// readLine reads past a line that does not fit the limit, without keeping it.
// The line is valid until the next call. One that r cannot hold is put together in long.
func readLine(r *bufio.Reader, long *[]byte, limit int) (line []byte, fits bool, err error) {
	line, err = r.ReadSlice('\n')
	if errors.Is(err, bufio.ErrBufferFull) {
		*long = append((*long)[:0], line...)
		for errors.Is(err, bufio.ErrBufferFull) {
			line, err = r.ReadSlice('\n')
			if len(*long) <= limit+len("\r") {
				*long = append(*long, line...)
			}
		}
		line = *long
	}
	if cap(*long) > longestKept {
		*long = nil
	}

	line = bytes.TrimSuffix(bytes.TrimSuffix(line, []byte("\n")), []byte("\r"))
	return line, len(line) <= limit, err
}
