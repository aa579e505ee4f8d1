package restconf

import (
	"bufio"
	"io"
	"net/http"
	"slices"
	"strconv"

	"github.com/linecast/linecast/internal/yang/codec"
)

// replyChunk is how much of a reply is written at once.
const replyChunk = 256 << 10

// reply writes a document, which comes in the runs of a codec.Text. It makes no copy of the whole.
// JSON is indented, because people read it in a terminal.
func reply(w http.ResponseWriter, status int, encoding codec.Encoding, document ...[]byte) {
	size := len("\n")
	if encoding == codec.JSON {
		size += indentedSize(document)
	} else {
		for _, run := range document {
			size += len(run)
		}
	}

	w.Header().Set("Content-Type", "application/yang-data+"+string(encoding))
	w.Header().Set("Content-Length", strconv.Itoa(size))
	w.Header().Set("Vary", "Accept")
	w.WriteHeader(status)

	// A client that has gone needs no answer.
	if encoding == codec.JSON {
		_ = writeIndented(w, document, min(size, replyChunk))
	} else {
		_ = writeRuns(w, document, min(size, replyChunk))
	}
}

// writeRuns ends the text with a line break.
func writeRuns(w io.Writer, text codec.Text, chunk int) error {
	out := bufio.NewWriterSize(w, chunk)
	for _, run := range text {
		// Parts no larger than the buffer are copied. HTTP/2 may still read what a failed Write was given,
		// when the run already holds another user's answer.
		for part := range slices.Chunk(run, chunk) {
			if _, err := out.Write(part); err != nil {
				return err
			}
		}
	}
	if err := out.WriteByte('\n'); err != nil {
		return err
	}
	return out.Flush()
}
