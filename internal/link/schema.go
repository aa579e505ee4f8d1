package link

import (
	"bufio"
	"crypto/sha256"
	"encoding/hex"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"strconv"
	"strings"

	"github.com/linecast/linecast/internal/yang/schema"
)

// SchemaRoute is followed by the Digest of the schema that the agent has, or by nothing.
// The answer is 204 if that is the parent's, and else the parent's Schema.
const SchemaRoute = "/schema/"

// ImageQuery asks for the schema as an image. A parent that has none of that version answers with the sources.
var ImageQuery = "image=" + strconv.Itoa(schema.ImageVersion)

// A Schema is all that an agent needs to have the parent's schema, the built-in modules included.
// On the link it is a line of JSON, which is followed by the image if it has one.
type Schema struct {
	Digest  string          `json:"digest"`
	Sources []schema.Source `json:"sources"`
	Options schema.Options  `json:"options"`
	// ImageBytes, unless 0, is the length of the image, which takes the place of the sources.
	ImageBytes int `json:"image-bytes,omitempty"`

	image string
	// firstRelease takes the place of the sources for an agent that asks for no image.
	firstRelease []schema.Source
}

// SchemaOf describes a compiled schema by its sources. The digest does not depend on where the files lie.
func SchemaOf(set *schema.Set) Schema {
	return Schema{
		Digest:  digestOf(set.Image(), set.Options.XPathSteps),
		Sources: set.Sources,
		Options: set.Options,
		image:   set.Image(),

		firstRelease: firstReleaseSources(set),
	}
}

func digestOf(image string, xpathSteps int) string {
	hash := sha256.New()
	fmt.Fprintln(hash, xpathSteps)
	// In pieces, as a hash takes only bytes, and a copy of the whole would double what an agent needs.
	var piece [4096]byte
	for image != "" {
		length := copy(piece[:], image)
		hash.Write(piece[:length])
		image = image[length:]
	}
	return hex.EncodeToString(hash.Sum(nil))
}

// Write sends the schema in the form that the query of a request asks for.
func (s Schema) Write(w io.Writer, query string) error {
	if query == "" {
		s.Sources = s.firstRelease
	}
	if query != ImageQuery {
		return json.NewEncoder(w).Encode(s)
	}
	head := Schema{
		Digest:     s.Digest,
		Options:    schema.Options{XPathSteps: s.Options.XPathSteps},
		ImageBytes: len(s.image),
	}
	if err := json.NewEncoder(w).Encode(head); err != nil {
		return err
	}
	_, err := io.WriteString(w, s.image)
	return err
}

// ReadSchema returns nil for an empty answer.
func ReadSchema(answer io.Reader) (*Schema, error) {
	r := bufio.NewReader(io.LimitReader(answer, MaxMessage))
	line, err := r.ReadBytes('\n')
	if len(line) == 0 && errors.Is(err, io.EOF) {
		return nil, nil
	} else if err != nil {
		return nil, err
	}

	var s Schema
	if err := json.Unmarshal(line, &s); err != nil || s.ImageBytes <= 0 {
		return &s, err
	}
	var image strings.Builder
	image.Grow(min(s.ImageBytes, MaxMessage))
	if _, err := r.WriteTo(&image); err != nil {
		return nil, err
	}
	s.image = image.String()
	if digestOf(s.image, s.Options.XPathSteps) != s.Digest {
		return nil, errors.New("the schema has not arrived whole")
	}
	return &s, nil
}

// Set returns the schema itself.
func (s *Schema) Set() (*schema.Set, error) {
	if s.image != "" {
		return schema.Open(s.image, s.Options.XPathSteps), nil
	}
	return schema.Compile(s.Sources, s.Options)
}
