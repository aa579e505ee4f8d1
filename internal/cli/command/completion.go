package command

import (
	"embed"
	"flag"
	"fmt"
	"io"
	"slices"
	"strings"
)

// completeWord is the first argument with which the scripts ask the binary, so that they never go out of date.
const completeWord = "__complete"

//go:embed completion/*
var completionScripts embed.FS

// Shells are those that have a script.
var Shells = []string{"bash", "zsh", "fish"}

// CompletionScript returns the script for one of the Shells.
func CompletionScript(shell string) ([]byte, error) {
	return completionScripts.ReadFile("completion/" + shell)
}

type offer struct{ word, meaning string }

// complete prints what the last word may become, a line each. After no line the shell offers files.
func (p Program) complete(w io.Writer, words []string) {
	if len(words) == 0 {
		return
	}
	before := words[:len(words)-1]
	begun := words[len(words)-1]

	offers := p.nextWords(before)
	if c, rest, found := p.Find(before); found {
		f, _ := p.Define(c)
		offers = append(offers, f.offers(rest, begun)...)
	} else if len(before) == 0 && strings.HasPrefix(begun, "-") {
		offers = []offer{{"--help", "list the commands"}, {"--version", "print the version"}}
	}

	for _, o := range offers {
		if strings.HasPrefix(o.word, begun) {
			fmt.Fprintln(w, strings.TrimSpace(o.word+"\t"+o.meaning))
		}
	}
}

// nextWords returns the words that continue the name of a command.
func (p Program) nextWords(before []string) (offers []offer) {
	for _, c := range p.Commands {
		name := strings.Fields(c.Name)
		if len(name) <= len(before) || !slices.Equal(name[:len(before)], before) {
			continue
		}

		next := offer{word: name[len(before)]}
		if len(name) == len(before)+1 {
			next.meaning = c.Summary
		}
		if !slices.ContainsFunc(offers, func(o offer) bool { return o.word == next.word }) {
			offers = append(offers, next)
		}
	}
	return offers
}

func (f *Flags) offers(before []string, begun string) (offers []offer) {
	if name, _, joined := strings.Cut(begun, "="); joined {
		if each := f.awaitingValue([]string{name}); each != nil {
			return plainOffers(name+"=", choicesOf(each.Value))
		}
	}
	if each := f.awaitingValue(before); each != nil {
		return plainOffers("", choicesOf(each.Value))
	}
	if !strings.HasPrefix(begun, "-") && f.command.Operands != "" {
		return plainOffers("", f.command.Suggestions)
	}

	f.VisitAll(func(each *flag.Flag) {
		_, usage := flag.UnquoteUsage(each)
		offers = append(offers, offer{"--" + each.Name, usage})
	})
	return append(offers, offer{"--help", "list the flags"})
}

// awaitingValue returns the flag whose value comes next, if any.
func (f *Flags) awaitingValue(words []string) *flag.Flag {
	// Bash splits --flag=value into three words.
	words = slices.DeleteFunc(slices.Clone(words), func(word string) bool { return word == "=" })
	if len(words) == 0 || !strings.HasPrefix(words[len(words)-1], "-") {
		return nil
	}

	each := f.Lookup(strings.TrimLeft(words[len(words)-1], "-"))
	if each == nil || isSwitch(each) {
		return nil
	}
	return each
}

func plainOffers(prefix string, words []string) (offers []offer) {
	for _, word := range words {
		offers = append(offers, offer{word: prefix + word})
	}
	return offers
}
