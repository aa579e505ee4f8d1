package schema

import "slices"

func (c *compiler) defineIdentities() {
	var defined []*statement
	for _, s := range c.definitions("identity") {
		if feature := c.unmetFeature(s.Body, 0); feature != "" {
			c.moduleOf(s).OmittedIdentities.add(s.Argument, needsFeature(feature))
			continue
		}
		c.moduleOf(s).addIdentity(s.Argument)
		defined = append(defined, s)
	}

	for _, s := range defined {
		identity := c.moduleOf(s).Identities[s.Argument]
		for _, base := range c.bases(s) {
			if base == identity || base.DerivedFrom(identity) {
				c.fail(s, "derives from itself")
			} else {
				identity.Bases = append(identity.Bases, base)
			}
		}
	}
}

// bases resolves the base statements of an identity or identityref. One that a feature removes gives way to
// its own bases, since derivation is transitive (RFC 7950, 7.18.2).
func (c *compiler) bases(s *statement) []*Identity {
	var bases []*Identity
	derived := []*statement{s}
	for i := 0; i < len(derived); i++ {
		for base := range derived[i].All("base") {
			definition := c.definition(base, "identity", base.Argument)
			if definition == nil {
				c.failOn(base, base.Argument, "no such identity")
			} else if identity := c.moduleOf(definition).Identities[definition.Argument]; identity != nil {
				bases = append(bases, identity)
			} else if !slices.Contains(derived, definition) {
				derived = append(derived, definition)
			}
		}
	}
	return bases
}
