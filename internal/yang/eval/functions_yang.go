package eval

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/linecast/linecast/internal/yang/data"
	"github.com/linecast/linecast/internal/yang/pattern"
	"github.com/linecast/linecast/internal/yang/schema"
	"github.com/linecast/linecast/internal/yang/xpath"
)

// patternCost is charged for each byte of a pattern that is known only when the expression is evaluated.
const patternCost = 50

func reMatch(c call) term {
	var fixed *pattern.Pattern
	if literal, ok := c.written[1].(xpath.Literal); ok {
		var err error
		fixed, err = pattern.CompileXSD(string(literal))
		if err != nil {
			return c.fail(fmt.Errorf("re-match(): %w", err))
		}
	}

	texts := c.texts()
	return term{boolean: func(f focus) bool {
		s := texts(f)
		re := fixed
		if re == nil && f.spend(patternCost*len(s[1])) && f.spend(pattern.Size(s[1])) {
			var err error
			re, err = pattern.CompileXSD(s[1])
			if err != nil {
				f.fail(fmt.Errorf("re-match(): %w", err))
			}
		}
		return f.spend(len(s[0])*len(s[1])/bytesPerStep) && re.MatchString(s[0])
	}}
}

func derivedFrom(orSelf bool) func(call) term {
	return func(c call) term {
		ns := c.names
		reference := c.args[1].asText()
		// A module may name an identity that a feature removes. In a filter it is a mistake.
		literal, ok := c.written[1].(xpath.Literal)
		if ok && ns.statement == nil && ns.identities(string(literal)) == nil {
			return c.fail(ns.unknownIdentity(string(literal)))
		}
		return term{boolean: func(f focus) bool {
			bases := ns.identities(reference(f))
			return slices.ContainsFunc(c.args[0].nodes(f), func(n *Node) bool {
				identity := identityOf(n)
				return identity != nil &&
					(slices.ContainsFunc(bases, identity.DerivedFrom) || (orSelf && slices.Contains(bases, identity)))
			})
		}}
	}
}

func identityOf(n *Node) *schema.Identity {
	module, name, _ := strings.Cut(n.Value.String(), ":")
	if m := n.Schema.Set.Module(module); m != nil && n.Value.Kind() == data.KindIdentity {
		return m.Identities[name]
	}
	return nil
}

// firstOfType returns the value of the first node with its type, seen through unions and leafrefs,
// if that is the one wanted.
func firstOfType(nodes []*Node, wanted schema.Builtin) (string, *schema.Type) {
	if len(nodes) == 0 || !nodes[0].Value.Exists() {
		return "", nil
	}
	for leaf, value := nodes[0].Schema, nodes[0].Value; leaf != nil; {
		types := data.TypesOf(leaf, value)
		if len(types) == 0 {
			break
		}
		if types[0].Builtin == wanted {
			return value.String(), types[0]
		}
		leaf = types[0].Target()
	}
	return "", nil
}

func enumValue(c call) term {
	return term{number: func(f focus) float64 {
		if name, t := firstOfType(c.args[0].nodes(f), schema.Enumeration); t != nil {
			return float64(t.Numbers[name])
		}
		return math.NaN()
	}}
}

func bitIsSet(c call) term {
	bit := c.args[1].asText()
	return term{boolean: func(f focus) bool {
		set, _ := firstOfType(c.args[0].nodes(f), schema.Bits)
		return slices.Contains(strings.Fields(set), bit(f))
	}}
}

func deref(c call) term {
	return term{nodes: func(f focus) []*Node {
		nodes := c.args[0].nodes(f)
		if len(nodes) == 0 || !nodes[0].Value.Exists() || nodes[0].text {
			return nil
		}
		for _, t := range data.TypesOf(nodes[0].Schema, nodes[0].Value) {
			if found := f.referents(nodes[0], t); len(found) > 0 {
				return found
			}
		}
		return nil
	}}
}
