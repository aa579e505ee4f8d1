package command

import (
	"errors"
	"flag"
	"fmt"
	"io"
	"os"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/pelletier/go-toml/v2"
	"github.com/pelletier/go-toml/v2/unstable"

	"github.com/linecast/linecast/internal/files/plaintext"
	"github.com/linecast/linecast/internal/yang/spelling"
)

const (
	configFlag    = "config"
	largestConfig = 1 << 20
)

// fromFile sets the flags that are still unset. It reports all of the file's mistakes, or its first in syntax.
func (f *Flags) fromFile() error {
	if f.file == "" {
		return nil
	}

	text, err := readConfig(f.file)
	if err != nil {
		return UsageError("--config: " + err.Error())
	}
	if err := checkSyntax(f.file, text); err != nil {
		return err
	}

	// Only the syntax tree has the lines of keys.
	var parser unstable.Parser
	var mistakes error
	for parser.Reset(text); parser.NextExpression(); {
		entry := parser.Expression()
		key, start := keyOf(entry)
		place := fmt.Sprintf("%s:%d", f.file, parser.Shape(start).Start.Line)

		if entry.Kind != unstable.KeyValue {
			return errors.Join(mistakes, Usagef("%s: the file has no tables; remove the heading %q", place, key))
		}
		if err := f.setKey(key, entry.Value()); err != nil {
			mistakes = errors.Join(mistakes, Usagef("%s: %v", place, err))
		}
	}
	return errors.Join(mistakes, parser.Error())
}

func readConfig(path string) ([]byte, error) {
	file, err := os.Open(path)
	if err != nil {
		return nil, err
	}
	defer file.Close()

	raw, err := io.ReadAll(io.LimitReader(file, largestConfig+1))
	if err != nil {
		return nil, err
	}
	if len(raw) > largestConfig {
		return nil, fmt.Errorf("%s has more than %d bytes", path, largestConfig)
	}

	text, err := plaintext.Decode(raw)
	if err != nil {
		return nil, fmt.Errorf("%s: %w", path, err)
	}
	return text, nil
}

// checkSyntax also finds a key that is given twice.
func checkSyntax(path string, text []byte) error {
	if encoding, ok := errors.AsType[*plaintext.EncodingError](plaintext.CheckUTF8(text)); ok {
		return Usagef("%s:%d: %s", path, encoding.Line, plaintext.NotUTF8)
	}

	err := toml.Unmarshal(text, &struct{}{})
	if err == nil {
		return nil
	}

	place := path
	if syntax, ok := errors.AsType[*toml.DecodeError](err); ok {
		line, _ := syntax.Position()
		place += ":" + strconv.Itoa(line)

		lines := strings.Split(string(text), "\n")
		faulty := lines[min(line, len(lines))-1]
		if space, found := strayOddSpace(faulty); found {
			return Usagef("%s: the line has %s; type a plain space, or none", place, plaintext.DescribeSpace(space))
		}
		if key, _, found := strings.Cut(faulty, "="); found {
			place += fmt.Sprintf(": key %q", strings.TrimSpace(key))
		}
	}

	const advice = `the file is TOML in UTF-8, with each key once and text in straight quotes, as in drain = "5s"`
	return Usagef("%s: %s; %s", place, strings.TrimPrefix(err.Error(), "toml: "), advice)
}

// freeText matches the strings and the comment of a line.
var freeText = regexp.MustCompile(`"(\\.|[^"\\])*"|'[^']*'|#.*`)

// strayOddSpace finds a character that looks like a space, where TOML takes only a plain one.
func strayOddSpace(line string) (rune, bool) {
	for _, r := range freeText.ReplaceAllString(line, "") {
		if plaintext.IsOddSpace(r) {
			return r, true
		}
	}
	return 0, false
}

func keyOf(entry *unstable.Node) (key string, start unstable.Range) {
	var parts []string
	for each := entry.Key(); each.Next(); {
		parts = append(parts, string(each.Node().Data))
		start = each.Node().Raw
	}
	return strings.Join(parts, "."), start
}

func (f *Flags) setKey(key string, value *unstable.Node) error {
	known := slices.DeleteFunc(f.names(""), func(name string) bool { return name == configFlag })
	if !slices.Contains(known, key) {
		return fmt.Errorf("unknown key %q%s", key, spelling.Hint(key, known))
	}

	texts, err := textsOf(value, f.Lookup(key))
	if err != nil {
		return fmt.Errorf("key %q: %w", key, err)
	}
	if f.Given(key) {
		return nil
	}

	for _, text := range texts {
		if err := f.Set(key, text); err != nil {
			if isSwitch(f.Lookup(key)) {
				err = errors.New("expected true or false")
			}
			return fmt.Errorf("key %q: invalid value %q: %w", key, text, err)
		}
	}
	return nil
}

// textsOf returns a value as it would be on the command line.
func textsOf(value *unstable.Node, of *flag.Flag) ([]string, error) {
	if value.Kind != unstable.Array {
		text, err := textOf(value)
		return []string{text}, err
	}
	if !repeats(of) {
		return nil, errors.New("expected one value, not a list")
	}

	var texts []string
	for each := value.Children(); each.Next(); {
		text, err := textOf(each.Node())
		if err != nil {
			return nil, err
		}
		texts = append(texts, text)
	}
	return texts, nil
}

func textOf(value *unstable.Node) (string, error) {
	if value.Kind == unstable.String || value.Kind == unstable.Bool {
		return string(value.Data), nil
	}

	n, err := strconv.ParseInt(string(value.Data), 0, 64)
	if value.Kind == unstable.Integer && err == nil {
		return strconv.FormatInt(n, 10), nil
	}
	return "", errors.New("expected text in quotes, a whole number, true or false")
}
