package command

import (
	"errors"
	"flag"
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"
	"time"
)

// List is a flag that may be repeated. In the environment its values are separated by commas.
func List(values *[]string) flag.Value { return list{values: values} }

// CheckedList is a List that takes only the values that pass a check.
func CheckedList(values *[]string, check func(string) error) flag.Value { return list{values, check} }

type list struct {
	values *[]string
	check  func(string) error
}

func (l list) String() string { return strings.Join(*l.values, ",") }

func (l list) Set(value string) error {
	if l.check != nil {
		if err := l.check(value); err != nil {
			return err
		}
	}

	*l.values = append(*l.values, value)
	return nil
}

// Number is a flag that takes a whole number in a range.
func Number(value *int, least, most int) flag.Value { return bounded[int]{value, least, most} }

// Count is a flag that takes a positive number, such as a size or a limit.
func Count(value *int) flag.Value { return Number(value, 1, math.MaxInt32) }

// Port is a flag that takes a port other than 0.
func Port(value *uint16) flag.Value { return bounded[uint16]{value, 1, math.MaxUint16} }

// ID is a flag that takes any number of 32 bits.
func ID(value *uint32) flag.Value { return bounded[uint32]{value, 0, math.MaxUint32} }

type bounded[N uint16 | uint32 | int] struct {
	value       *N
	least, most N
}

func (b bounded[N]) String() string { return strconv.FormatInt(int64(*b.value), 10) }

func (b bounded[N]) Set(text string) error {
	n, err := strconv.ParseInt(text, 10, 64)
	if err != nil || n < int64(b.least) || n > int64(b.most) {
		return fmt.Errorf("expected a number from %d to %d", b.least, b.most)
	}

	*b.value = N(n)
	return nil
}

// Span is a flag that takes a positive duration.
func Span(value *time.Duration) flag.Value { return span{value} }

type span struct{ value *time.Duration }

func (s span) String() string { return s.value.String() }

func (s span) Set(text string) error {
	d, err := time.ParseDuration(text)
	if err != nil || d <= 0 {
		return errors.New("expected a positive duration, such as 90s, 5m or 24h")
	}

	*s.value = d
	return nil
}

// Centiseconds is a flag that takes a duration that YANG-Push can express. Zero leaves the value as it is.
func Centiseconds(value *time.Duration) flag.Value { return centiseconds{span{value}} }

type centiseconds struct{ span }

func (c centiseconds) Set(text string) error {
	d, err := time.ParseDuration(text)
	if err != nil || d < 0 || d%(10*time.Millisecond) != 0 {
		return errors.New("expected a duration in whole centiseconds, such as 10ms, 250ms or 5s")
	}

	if d > 0 {
		*c.value = d
	}
	return nil
}

// Choice is a flag that takes one of a few words, in any case.
func Choice[W ~string](value *W, words ...W) flag.Value { return choice[W]{value, words} }

type choice[W ~string] struct {
	value *W
	words []W
}

func (c choice[W]) String() string { return string(*c.value) }

func (c choice[W]) Set(text string) error {
	word := W(strings.ToLower(text))
	if !slices.Contains(c.words, word) {
		return errors.New("expected one of " + Words(c))
	}

	*c.value = word
	return nil
}

func (c choice[W]) choices() []string {
	words := make([]string, len(c.words))
	for i, word := range c.words {
		words[i] = string(word)
	}
	return words
}

// Suggested is a flag of free text for which completion offers a few words.
func Suggested(value *string, words ...string) flag.Value {
	return suggested{choice[string]{value, words}}
}

type suggested struct{ choice[string] }

func (s suggested) Set(text string) error {
	*s.value = text
	return nil
}

// Words lists the words of a Choice, for a sentence.
func Words(value flag.Value) string { return strings.Join(choicesOf(value), ", ") }

func choicesOf(value flag.Value) []string {
	if value, ok := value.(interface{ choices() []string }); ok {
		return value.choices()
	}
	return nil
}

func repeats(each *flag.Flag) bool {
	_, ok := each.Value.(list)
	return ok
}

func isSwitch(each *flag.Flag) bool {
	value, ok := each.Value.(interface{ IsBoolFlag() bool })
	return ok && value.IsBoolFlag()
}
