package plaintext

import (
	"fmt"
	"os"
	"strings"
)

// ReadTrimmed returns a small file, such as a secret, without the space around it.
func ReadTrimmed(path string) (string, error) {
	raw, err := os.ReadFile(path)
	if err != nil {
		return "", err
	}

	text, err := Decode(raw)
	if err != nil {
		return "", fmt.Errorf("%s: %w", path, err)
	}
	return strings.TrimSpace(string(text)), nil
}
