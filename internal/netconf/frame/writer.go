package frame

import (
	"io"
	"strconv"
	"sync"
	"unicode/utf8"
)

const (
	// packetSize is what every SSH implementation takes in one packet (RFC 4253, 6.1).
	packetSize = 32 << 10
	headerRoom = len("\n#32768\n")
	// fullSize leaves room for either marker.
	fullSize = packetSize - len(endOfMessage)
)

var buffers = sync.Pool{New: func() any { return new([packetSize]byte) }}

// A Writer writes one message at a time. It begins with the end-of-message framing.
type Writer struct {
	out     io.Writer
	chunked bool
}

// NewWriter returns a writer that is before the first message.
func NewWriter(out io.Writer) *Writer { return &Writer{out: out} }

// UseChunks changes to the chunked framing.
func (w *Writer) UseChunks() { w.chunked = true }

// Write writes the parts as one message, which must not be empty.
//
// The marker of its end is in one write with its last bytes, because NetGauze looks for it only there.
// No chunk ends inside a character, because ncclient decodes each by itself.
func (w *Writer) Write(parts ...[]byte) error {
	room := buffers.Get().(*[packetSize]byte)
	defer buffers.Put(room)

	buffer := room[:headerRoom]
	for _, part := range parts {
		for len(buffer)+len(part) > fullSize {
			cut := characterStart(part, fullSize-len(buffer))
			if err := w.flush(append(buffer, part[:cut]...), ""); err != nil {
				return err
			}
			buffer, part = room[:headerRoom], part[cut:]
		}
		buffer = append(buffer, part...)
	}

	if w.chunked {
		return w.flush(buffer, endOfChunks)
	}
	return w.flush(buffer, endOfMessage)
}

// characterStart returns where the character at an offset begins.
func characterStart(text []byte, offset int) int {
	for least := max(offset-utf8.UTFMax+1, 0); offset > least && !utf8.RuneStart(text[offset]); {
		offset--
	}
	return offset
}

// flush takes a buffer that has room for a header before its content.
func (w *Writer) flush(buffer []byte, marker string) error {
	start := headerRoom
	if w.chunked {
		header := chunkStart + strconv.Itoa(len(buffer)-headerRoom) + "\n"
		start -= len(header)
		copy(buffer[start:], header)
	}
	_, err := w.out.Write(append(buffer[start:], marker...))
	return err
}
