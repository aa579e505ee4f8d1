package rights

import (
	"log/slog"

	"github.com/linecast/linecast/internal/parent/model"
	"github.com/linecast/linecast/internal/yang/data"
	"github.com/linecast/linecast/internal/yang/dialect"
	"github.com/linecast/linecast/internal/yang/schema"
	"github.com/linecast/linecast/internal/yang/spelling"
)

// WarnOfIdleRules logs each rule whose module-name matches no module, unless it was the same before, which may be nil.
// Such a rule is valid (RFC 8341, 3.5.2), and its module may be loaded later. But a misspelt denial denies nothing.
func WarnOfIdleRules(log *slog.Logger, before, after *data.Node) {
	set := after.Schema.Set
	for _, list := range after.List(model.NACM + "/rule-list") {
		for _, rule := range list.List("rule") {
			module := rule.Get("module-name").String()
			denies := rule.Get("action").String() == "deny"
			if module == "*" || set.Module(module) != nil || (denies && dialect.IsModule(module)) {
				continue
			}

			path := data.PathTo(list).With(rule.Schema, rule.Get("name"))
			if before != nil && data.Equal(before.Find(path), rule) {
				continue
			}
			log.Warn("a NACM rule has no effect, because its module-name matches no module"+moduleHint(set, module),
				"rule-list", list.Get("name").String(), "rule", rule.Get("name").String(), "module-name", module)
		}
	}
}

// moduleHint knows of a prefix or a submodule in place of the module's name, and of slips in spelling.
func moduleHint(set *schema.Set, word string) string {
	var names []string
	for _, m := range set.Modules {
		meant := m.Prefix == word
		for _, submodule := range m.Submodules {
			meant = meant || submodule.Name == word
		}
		if meant {
			return "; did you mean " + m.Name + "?"
		}
		names = append(names, m.Name)
	}
	return spelling.Hint(word, names)
}
