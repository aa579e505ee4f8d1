package plaintext

import (
	"fmt"
	"os"
	"strings"
)

// Read returns the text of a small file, which must be Unicode.
func Read(path string) (string, error) {
	raw, err := os.ReadFile(path)
	if err != nil {
		return "", err
	}

	text, err := Decode(raw)
	if err == nil {
		err = CheckUTF8(text)
	}
	if err != nil {
		return "", fmt.Errorf("%s: %w", path, err)
	}
	return string(text), nil
}

// ReadTrimmed is Read without the space around the text.
func ReadTrimmed(path string) (string, error) {
	text, err := Read(path)
	return strings.TrimFunc(text, IsSpace), err
}

// ReadLine returns the one line of a file, such as a password.
func ReadLine(path string) (string, error) {
	text, err := ReadTrimmed(path)
	switch {
	case err != nil:
		return "", err
	case text == "":
		return "", fmt.Errorf("%s is empty", path)
	case strings.Contains(text, "\n"):
		return "", fmt.Errorf("%s has several lines; expected one", path)
	}
	return text, nil
}

// Unwrap joins the lines of one long word that an editor, a terminal or base64 has wrapped.
func Unwrap(text string) string {
	var word strings.Builder
	for line := range strings.Lines(text) {
		word.WriteString(strings.TrimFunc(line, IsSpace))
	}
	return word.String()
}
