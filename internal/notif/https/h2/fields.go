package h2

import (
	"bytes"

	"golang.org/x/net/http2/hpack"
)

const (
	// longestRepeated bounds the block that a fieldDecoder remembers.
	longestRepeated = 256
	// tableTurnover is how many entries, of at least 32 bytes, push all others out of the table (RFC 7541, 4.1).
	tableTurnover = defaultTableSize / 32
)

// fields are what is kept of a header block.
type fields struct{ status, retryAfter, location string }

func (f *fields) take(field hpack.HeaderField) {
	switch field.Name {
	case ":status":
		f.status = field.Value
	case "retry-after":
		f.retryAfter = field.Value
	case "location":
		f.location = field.Value
	}
}

// A fieldDecoder reads the header blocks of one connection.
// Servers such as nginx spell out the same fields in each answer, so it decodes a run of equal blocks only once.
type fieldDecoder struct {
	// fields are those of the last block, once that has ended.
	fields
	decoder *hpack.Decoder
	// last is the block before, if it came in one fragment. repeats counts how often it has come since.
	last    []byte
	repeats int
	// skipping is set if those repeats were not decoded, and so are missing from the table.
	skipping bool
	midBlock bool
}

func newFieldDecoder() *fieldDecoder {
	d := new(fieldDecoder)
	d.decoder = hpack.NewDecoder(defaultTableSize, d.take)
	d.decoder.SetMaxStringLength(maxHeaderBlock)
	return d
}

// write takes the next fragment of a block.
func (d *fieldDecoder) write(fragment []byte, ends bool) error {
	whole := ends && !d.midBlock
	if whole && len(fragment) > 0 && bytes.Equal(fragment, d.last) {
		return d.repeat()
	}
	if err := d.catchUp(); err != nil {
		return err
	}

	d.last = d.last[:0]
	if whole && len(fragment) <= longestRepeated {
		d.last = append(d.last, fragment...)
	}
	return d.decode(fragment, ends)
}

func (d *fieldDecoder) repeat() error {
	if d.repeats == 0 {
		d.skipping = standsAlone(d.last)
	}
	d.repeats = min(d.repeats+1, tableTurnover)
	if d.skipping {
		return nil
	}
	return d.decode(d.last, true)
}

// standsAlone reports whether a block means the same whatever is in the table.
func standsAlone(block []byte) bool {
	_, err := hpack.NewDecoder(0, nil).DecodeFull(block)
	return err == nil
}

// catchUp gives the table what the skipped blocks have added to it.
func (d *fieldDecoder) catchUp() error {
	for ; d.skipping && d.repeats > 0; d.repeats-- {
		if err := d.decode(d.last, true); err != nil {
			return err
		}
	}
	d.repeats = 0
	return nil
}

func (d *fieldDecoder) decode(fragment []byte, ends bool) error {
	if !d.midBlock {
		d.fields = fields{}
	}
	d.midBlock = !ends
	if _, err := d.decoder.Write(fragment); err != nil || !ends {
		return err
	}
	return d.decoder.Close()
}
