package datagram

import (
	"bufio"
	"encoding/binary"
	"errors"
	"fmt"
	"io"
	"net"
	"slices"
	"strconv"
	"time"

	"github.com/linecast/linecast/internal/notif/udp"
)

// longestRecord is that of RFC 5246, 6.2.1.
const longestRecord = 1 << 14

// A recordReader gives a session's records as a stream, which ends with the session in whatever way.
type recordReader struct {
	conn   net.Conn
	record [longestRecord]byte
	rest   []byte
}

func (r *recordReader) Read(p []byte) (int, error) {
	for len(r.rest) == 0 {
		_ = r.conn.SetReadDeadline(time.Now().Add(idleTime)) // If the session has ended, Read says so.
		n, err := r.conn.Read(r.record[:])
		if err != nil {
			return 0, io.EOF
		}
		r.rest = r.record[:n]
	}
	n := copy(p, r.rest)
	r.rest = r.rest[n:]
	return n, nil
}

// readFrames follows section 6.1.2: a record may have several frames, and a frame several records.
func readFrames(stream io.Reader, take func(frame []byte)) error {
	var frame []byte
	for reader := bufio.NewReader(stream); ; {
		length, err := frameLength(reader)
		if errors.Is(err, io.EOF) {
			return nil
		} else if err != nil {
			return err
		}
		frame = slices.Grow(frame[:0], length)[:length]
		if n, err := io.ReadFull(reader, frame); err != nil {
			return fmt.Errorf("the DTLS session ended after %d of a frame's %d bytes", n, length)
		}
		take(frame)
	}
}

// frameLength reads the digits that udp-notif-22 puts before a message. In -26 only the header has the length.
func frameLength(reader *bufio.Reader) (int, error) {
	head, _ := reader.Peek(4) // A shorter one is refused below.
	if len(head) == 0 {
		return 0, io.EOF
	}

	// The first byte of a header in a standard encoding is no digit.
	if len(head) == 4 && head[0]>>4 == udp.Version<<1 {
		if length := int(binary.BigEndian.Uint16(head[2:])); length >= udp.HeaderLength {
			return length, nil
		}
	}

	digits, err := reader.ReadSlice(' ')
	length, invalid := strconv.ParseUint(string(digits[:max(len(digits)-1, 0)]), 10, 16)
	if err != nil || invalid != nil || digits[0] == '0' {
		return 0, fmt.Errorf("a DTLS frame begins with %.12q; expected a header, or a length and a space", digits)
	}
	return int(length), nil
}
