package rights

import "strings"

// Cause returns why a delivery is failing, as the user may see it. What a receiver said is in quotes, and may repeat
// an update. So it is only for a user who may read everything: even the subscription's owner may have taken it over
// since that update was made. It goes by the text, because an agent's errors cross the link as that.
func (r *Rights) Cause(text string) string {
	if before, _, quotes := strings.Cut(text, `"`); quotes && !r.readsAll {
		return before + "(not shown to you)"
	}
	return text
}
