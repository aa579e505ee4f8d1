package datadir

import (
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"io/fs"
	"sync"

	"github.com/linecast/linecast/internal/files/plaintext"
)

const recordVersion = 1

// A Record is a secret JSON file that commands change while the parent reads it. A missing file holds the zero T.
// It is safe for concurrent use, also among processes.
type Record[T any] struct {
	dir  Dir
	name string

	mu     sync.Mutex
	text   []byte
	parsed T
}

type envelope[T any] struct {
	Version int `json:"version"`
	Content T   `json:"content"`
}

// NewRecord returns the record in the named file.
func NewRecord[T any](dir Dir, name string) *Record[T] { return &Record[T]{dir: dir, name: name} }

// Load returns what the file holds now, which the caller must not change.
// It compares content, because a file's time and size can miss a change.
func (r *Record[T]) Load() (content T, err error) {
	text, err := r.dir.Read(r.name)
	if errors.Is(err, fs.ErrNotExist) {
		return content, nil
	} else if err != nil {
		return content, err
	}

	r.mu.Lock()
	defer r.mu.Unlock()

	if r.text == nil || !bytes.Equal(text, r.text) {
		content, err = r.parse(text)
		if err != nil {
			return content, err
		}
		r.text = text
		r.parsed = content
	}
	return r.parsed, nil
}

func (r *Record[T]) parse(raw []byte) (T, error) {
	text, _ := plaintext.Decode(raw) // What is not text is damaged.

	var stored envelope[T]
	switch err := json.Unmarshal(text, &stored); {
	case stored.Version > recordVersion:
		return stored.Content, fmt.Errorf("%s has format %d, from a later linecast; this one reads format %d",
			r.dir.Path(r.name), stored.Version, recordVersion)
	case err != nil || stored.Version < 1:
		// The parser's own words could quote a secret.
		return stored.Content, fmt.Errorf("%s is damaged; restore it, or remove it, which ends the credentials in it",
			r.dir.Path(r.name))
	}
	return stored.Content, nil
}

// Update writes the changed content, unless change fails.
func (r *Record[T]) Update(change func(*T) error) error {
	lock, err := r.dir.Lock(r.name, true)
	if err != nil {
		return err
	}
	defer lock.Close()

	content, err := NewRecord[T](r.dir, r.name).Load() // A copy that no reader shares.
	if err != nil {
		return err
	}
	if err := change(&content); err != nil {
		return err
	}

	text, err := json.MarshalIndent(envelope[T]{recordVersion, content}, "", "  ")
	if err != nil {
		return err
	}
	return r.dir.Write(r.name, append(text, '\n'), Secret)
}
