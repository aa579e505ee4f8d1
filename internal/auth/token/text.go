package token

import (
	"errors"
	"fmt"
	"strings"

	"github.com/linecast/linecast/internal/files/plaintext"
)

// FromText returns the token in a text that was saved or pasted. Its errors quote nothing of the token.
func FromText(text string) (string, error) {
	const dots = 2 // RFC 7515, 7.1.

	text = strings.TrimFunc(text, plaintext.IsSpace)
	word := plaintext.Unwrap(strings.TrimPrefix(text, "Bearer "))
	switch {
	case word == "":
		return "", errors.New("it is empty")
	case strings.ContainsFunc(word, foreign):
		return "", errors.New("it has more than a token, which is one word without spaces or quotes")
	case strings.Contains(text, "\n") && strings.Count(word, ".") >= 2*dots:
		return "", errors.New("it has several tokens; expected one")
	}
	return word, nil
}

// foreign reports whether a character is outside the syntax of RFC 6750, 2.1.
func foreign(r rune) bool {
	alphanumeric := (r >= '0' && r <= '9') || (r >= 'A' && r <= 'Z') || (r >= 'a' && r <= 'z')
	return !alphanumeric && !strings.ContainsRune("-._~+/=", r)
}

// ReadFile returns the token in a file.
func ReadFile(path string) (string, error) {
	text, err := plaintext.Read(path)
	if err != nil {
		return "", err
	}

	word, err := FromText(text)
	if err != nil {
		return "", fmt.Errorf("%s: %w", path, err)
	}
	return word, nil
}
