package schema

import "github.com/linecast/linecast/internal/yang/pattern"

func (c *compiler) compilePattern(s statement) Pattern {
	re := c.patterns[s.Argument]
	if re == nil {
		if err := pattern.Check(s.Argument, false); err != nil {
			c.fail(s, err.Error())
		}
		re = pattern.Lazy(s.Argument, false)
		c.patterns[s.Argument] = re
	}

	return Pattern{
		Text:      s.Argument,
		Regexp:    re,
		Inverted:  s.arg("modifier") == "invert-match",
		Complaint: complaintOf(s),
	}
}
