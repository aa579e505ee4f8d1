package rights

import "strings"

// Cause returns why a delivery is failing, as the user may see it. What a receiver said is in quotes, and may repeat
// an update. So it is only for a user who may read all that the subscription's owner may.
func (r *Rights) Cause(text string, owner User) string {
	if r.ReadsAllOf(owner) {
		return text
	}
	return withoutQuote(text)
}

// CauseOfAny is Cause where the owner is not known.
func (r *Rights) CauseOfAny(text string) string {
	if r.readsAll {
		return text
	}
	return withoutQuote(text)
}

// withoutQuote goes by the text, because an agent's errors cross the link as that.
func withoutQuote(text string) string {
	if before, _, quotes := strings.Cut(text, `"`); quotes {
		return before + "(not shown to you)"
	}
	return text
}
