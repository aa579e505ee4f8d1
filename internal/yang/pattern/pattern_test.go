package pattern

import (
	"errors"
	"math/rand/v2"
	"regexp"
	"strings"
	"sync"
	"testing"
)

func TestMatch(t *testing.T) {
	a := func(n int) string { return strings.Repeat("a", n) }
	type texts = []string
	for _, c := range []struct {
		pattern     string
		posix       bool
		fit, misfit texts
	}{
		{pattern: `[0-9a-f]{1001}`, fit: texts{a(1001)}, misfit: texts{a(1000), a(1002)}},
		{
			pattern: `[a-z]{1,100}(,[a-z]{1,100}){0,15}`,
			fit:     texts{a(100) + strings.Repeat(","+a(100), 15)},
			misfit:  texts{a(101), "a" + strings.Repeat(",a", 16)},
		},
		{pattern: `((a{1,1000}){1,1000}){1,1000}`, fit: texts{a(5000)}, misfit: texts{a(5000) + "b"}},
		{pattern: `(a?){4000000000}b{2,}`, fit: texts{"bb", "aabbb"}, misfit: texts{"ab"}},
		{pattern: `(a*)*b`, misfit: texts{a(100000)}},
		{pattern: `\p{IsBasicLatin}{0,32}`, fit: texts{"abc"}, misfit: texts{"é"}},
		{pattern: `[\p{IsLatin-1Supplement}\p{IsGreek}]\P{Lu}`, fit: texts{"éa", "λ1"}, misfit: texts{"éA", "aa"}},
		{pattern: `[a-z-[aeiou-[e]]]+`, fit: texts{"bec"}, misfit: texts{"a", "-"}},
		{pattern: `[^a-c-[x]]`, fit: texts{"d"}, misfit: texts{"a", "x"}},
		{pattern: `[\i-[:]][\c-[:]]*`, fit: texts{"_a-1.é"}, misfit: texts{"1a", "a:b"}},
		{pattern: `\I\C[\W][^\S]\D`, fit: texts{"1 -\ta"}, misfit: texts{"a -\ta", "1 +\ta", "1 -\fa"}},
		{pattern: `\w\d.`, fit: texts{"+٣é", "_1a"}, misfit: texts{"-1a", "a1\n", "a1\r"}},
		{pattern: `\p{Alpha}\p{XDigit}\P{Alnum}`, fit: texts{"zF-"}, misfit: texts{"1F-", "zG-", "zF1"}},
		{pattern: `^a$`, fit: texts{"^a$"}, misfit: texts{"a"}},
		{pattern: `^a$|^[[:digit:]$^]+$`, posix: true, fit: texts{"a", "1$^"}, misfit: texts{"^a$", "ab"}},
		{pattern: `a|b`, posix: true, fit: texts{"a"}, misfit: texts{"ab"}},
		{pattern: `\/\_(?:a|b)+?{x}]`, fit: texts{"/_ab{x}]"}},
		{pattern: `[\d-_][a-z-0][]-][!-[]`, fit: texts{"--]A", "_0-["}, misfit: texts{"a--A"}},
		{pattern: `(?i:e)th\x30\Q.*\E`, fit: texts{"Eth0.*"}, misfit: texts{"ETh0.*", "eth0"}},
	} {
		if err := Check(c.pattern, c.posix); err != nil {
			t.Errorf("%s: %v", c.pattern, err)
		}
		p := Lazy(c.pattern, c.posix)
		for want, all := range map[bool]texts{true: c.fit, false: c.misfit} {
			for _, text := range all {
				if p.MatchString(text) != want {
					t.Errorf("%s on %.40q: want %v", c.pattern, text, want)
				}
			}
		}
	}
}

func TestCheck(t *testing.T) {
	for text, want := range map[string]string{
		`(a`:         "a ( is never closed",
		`a)`:         "a ) closes no group",
		`[a`:         "a [ is never closed",
		`*a`:         "a repeat follows nothing",
		`a{2,1}`:     "the repeat {2,1} counts backwards",
		`[z-a]`:      "the range z-a runs backwards",
		`a\`:         "it ends in a backslash",
		`\y`:         `\y is no escape`,
		`\p{IsNone}`: `"IsNone" is no category or block of Unicode`,
		`(?!a).*`:    "look-ahead is not supported",
		`.(?<=a)`:    "look-behind is not supported",
		`(a)\1`:      "a back-reference is not supported",
		`a++`:        "a possessive repeat is not supported",

		strings.Repeat("(", 2000): "it nests deeper than 1000 levels",
	} {
		err := Check(text, false)
		if err == nil || err.Error() != want || errors.Is(err, ErrUnsupported) != strings.HasSuffix(want, "supported") {
			t.Errorf("%.20s: got %v, want %s", text, err, want)
		}
		if Lazy(text, false).MatchString("a") {
			t.Errorf("%.20s matches", text)
		}
	}
}

func TestSizeCountsRepeats(t *testing.T) {
	if size := Size(`(a{100}){100}`); size < 10000 || size > 11000 {
		t.Errorf("size %d, want about 10000", size)
	}
	if size := Size(`(((a{999999}){999999}){999999}){999999}`); size < 1<<29 {
		t.Errorf("size %d has overflowed", size)
	}
}

func randomPattern(random *rand.Rand, depth int) string {
	pick := func(all ...string) string { return all[random.IntN(len(all))] }
	if depth == 0 {
		return pick("a", "a", "b", "[ab]", ".", "é", "", "^", "$", `\b`)
	}
	body := randomPattern(random, depth-1) + pick("", "", "|") + randomPattern(random, random.IntN(depth))
	return "(" + body + ")" + pick("", "?", "*", "+", "{0}", "{2}", "{0,2}", "{1,3}", "{2,3}", "{2,}")
}

func TestAgreesWithPackageRegexp(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	for range 3000 {
		text := randomPattern(random, 1+random.IntN(3))
		reference := regexp.MustCompile("^" + text + "$")
		p := Lazy(text, true)
		for range 30 {
			sample := make([]rune, random.IntN(9))
			for i := range sample {
				sample[i] = []rune("aaabé")[random.IntN(5)]
			}
			if want := reference.MatchString(string(sample)); p.MatchString(string(sample)) != want {
				t.Fatalf("%s on %q: want %v", text, string(sample), want)
			}
		}
	}
}

func TestCacheIsBounded(t *testing.T) {
	tree, _ := parse(`a{0,20000}`, false)
	m := newMatcher(newProgram(tree))
	if !m.matches(strings.Repeat("a", 20000)) || len(m.states) > cacheLimit/stateCost {
		t.Errorf("no match, or too many states: %d", len(m.states))
	}
}

func TestConcurrentUse(t *testing.T) {
	p := Lazy(`a{50}`, false)
	var group sync.WaitGroup
	for n := range 100 {
		group.Go(func() {
			if p.MatchString(strings.Repeat("a", n)) != (n == 50) {
				t.Errorf("wrong at length %d", n)
			}
		})
	}
	group.Wait()
}
