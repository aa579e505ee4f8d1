package feed

import (
	"bufio"
	"bytes"
	"context"
	"errors"
	"fmt"
	"io"
	"strings"

	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/transform"

	"github.com/linecast/linecast/agents/internal/tree"
)

const (
	// padding may stand around a line. It has the byte-order mark, for files that were joined.
	padding = " \t\r\n\uFEFF"
	// longestCause keeps a refusal short, whatever of the line it quotes.
	longestCause = 2000
)

// A refusal is the answer to a bad line. Lines count from 1 in each input, blank ones too.
type refusal struct {
	Line  int    `json:"line"`
	Error string `json:"error"`
}

// read takes lines until the input ends.
func (f feed) read(ctx context.Context, input io.Reader, answer func(refusal)) error {
	lines := bufio.NewReader(transform.NewReader(input, unicode.BOMOverride(transform.Nop)))
	for number := 1; ; number++ {
		line, fits, readErr := readLine(lines, f.maxLine)
		var err error
		line = bytes.Trim(line, padding)
		if !fits {
			err = fmt.Errorf("the line is longer than the limit of %d bytes (--max-line)", f.maxLine)
		} else if len(line) > 0 {
			err = f.tree.Take(ctx, tree.Any, line)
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
func readLine(r *bufio.Reader, limit int) (line []byte, fits bool, err error) {
	for err = bufio.ErrBufferFull; errors.Is(err, bufio.ErrBufferFull); {
		var piece []byte
		piece, err = r.ReadSlice('\n')
		if len(line) <= limit+len("\r") {
			line = append(line, piece...)
		}
	}
	line = bytes.TrimSuffix(bytes.TrimSuffix(line, []byte("\n")), []byte("\r"))
	return line, len(line) <= limit, err
}
