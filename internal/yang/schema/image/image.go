// Package image is the byte form of a compiled schema: records of numbers, texts and references to earlier records.
// Equal records are stored once, so what groupings repeat is shared.
package image

import (
	"encoding/binary"
	"iter"
)

// A Ref is the place of a record or a text in its image. The zero Ref is none.
type Ref uint32

// A Writer builds an image.
type Writer struct {
	bytes   []byte
	records map[string]Ref
	texts   map[string]Ref
}

// NewWriter returns an empty image.
func NewWriter() *Writer {
	// The first byte is the empty text, and an empty list.
	return &Writer{bytes: []byte{0}, records: map[string]Ref{}, texts: map[string]Ref{"": 0}}
}

// A Record is one that is being written.
type Record []byte

// Uint appends a number.
func (r Record) Uint(n uint64) Record { return binary.AppendUvarint(r, n) }

// Int appends a count or an index.
func (r Record) Int(n int) Record { return r.Uint(uint64(n)) }

// Bool appends a truth value.
func (r Record) Bool(b bool) Record {
	if b {
		return append(r, 1)
	}
	return append(r, 0)
}

// Ref appends a reference.
func (r Record) Ref(ref Ref) Record { return r.Uint(uint64(ref)) }

// Refs appends a list of references.
func (r Record) Refs(refs []Ref) Record {
	r = r.Int(len(refs))
	for _, ref := range refs {
		r = r.Ref(ref)
	}
	return r
}

// Put stores a record.
func (w *Writer) Put(r Record) Ref {
	ref, known := w.records[string(r)]
	if !known {
		ref = Ref(len(w.bytes))
		w.bytes = append(w.bytes, r...)
		w.records[string(r)] = ref
	}
	return ref
}

// Text stores a text.
func (w *Writer) Text(text string) Ref {
	ref, known := w.texts[text]
	if !known {
		ref = Ref(len(w.bytes))
		w.bytes = append(Record(w.bytes).Int(len(text)), text...)
		w.texts[text] = ref
	}
	return ref
}

// Texts stores a list of texts.
func (w *Writer) Texts(texts []string) Ref {
	if len(texts) == 0 {
		return 0
	}
	list := Record{}.Int(len(texts))
	for _, text := range texts {
		list = list.Ref(w.Text(text))
	}
	return w.Put(list)
}

// Finish returns the image, whose reader starts at a record.
func (w *Writer) Finish(start Ref) Image {
	return Image(binary.BigEndian.AppendUint32(w.bytes, uint32(start)))
}

// An Image never changes. Its texts are read without a copy. Reading one that no Writer has made may panic.
type Image string

// Start returns the record that Finish was given.
func (i Image) Start() Reader { return i.At(Ref(binary.BigEndian.Uint32([]byte(i[len(i)-4:])))) }

// At returns a reader of a record.
func (i Image) At(ref Ref) Reader { return Reader{image: i, at: int(ref)} }

// Text returns a text.
func (i Image) Text(ref Ref) string {
	r := i.At(ref)
	length := r.Int()
	return string(i[r.at : r.at+length])
}

// A Reader reads the fields of a record in the order in which they were written.
type Reader struct {
	image Image
	at    int
}

// Uint reads a number.
func (r *Reader) Uint() (n uint64) {
	const more, bits = 0x80, 7

	for shift := 0; ; shift += bits {
		b := r.image[r.at]
		r.at++
		n |= uint64(b&^more) << shift
		if b < more {
			return n
		}
	}
}

// Int reads a count or an index.
func (r *Reader) Int() int { return int(r.Uint()) }

// Bool reads a truth value.
func (r *Reader) Bool() bool { return r.Uint() != 0 }

// Ref reads a reference.
func (r *Reader) Ref() Ref { return Ref(r.Uint()) }

// Refs yields a list of references, all of which must be taken before another field is read.
func (r *Reader) Refs() iter.Seq[Ref] {
	return func(yield func(Ref) bool) {
		for range r.Int() {
			if !yield(r.Ref()) {
				return
			}
		}
	}
}

// Text reads a reference to a text.
func (r *Reader) Text() string { return r.image.Text(r.Ref()) }

// Texts reads a reference to a list of texts.
func (r *Reader) Texts() (texts []string) {
	list := r.image.At(r.Ref())
	for range list.Int() {
		texts = append(texts, list.Text())
	}
	return texts
}
