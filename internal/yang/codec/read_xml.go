package codec

import (
	"bytes"
	"cmp"
	"encoding/xml"
	"errors"
	"io"
	"strings"
	"unicode/utf8"
)

func readXML(body []byte, m *meter) (*Element, error) {
	if err := m.checkTags(body); err != nil {
		return nil, err
	}
	decoder := xml.NewDecoder(bytes.NewReader(body))
	// The text is UTF-8 by now, whatever it declares.
	decoder.CharsetReader = func(_ string, input io.Reader) (io.Reader, error) { return input, nil }
	top := &Element{encoding: XML}
	top.Value.Namespace = func(string) string { return "" }
	err := readContent(decoder, body, m, top, 0)
	if syntax, ok := errors.AsType[*xml.SyntaxError](err); ok {
		err = errors.New(explainXML(syntax.Msg, body[max(decoder.InputOffset()-1, 0):]))
	}

	if err == nil && (len(top.Children) != 1 || top.Value.Text != "") {
		err = errors.New("the body must be one element, with nothing beside it")
	}
	if err != nil {
		return nil, located(err, XML, body, int(decoder.InputOffset())-1)
	}
	return top, nil
}

// explainXML adds a way out to the parser's message, given the text from where it stopped.
func explainXML(cause string, rest []byte) string {
	switch found, _ := utf8.DecodeRune(rest); {
	case strings.ContainsRune(smartQuotes, found):
		return smartQuotesHint
	case strings.Contains(cause, "entity"):
		return cause + "; in a value, & is written &amp;"
	case strings.Contains(cause, "after <") || strings.Contains(cause, "invalid XML name"):
		return cause + "; in a value, < is written &lt;"
	}
	return cause
}

// readContent reads up to the end of e.
func readContent(decoder *xml.Decoder, body []byte, m *meter, e *Element, depth int) error {
	if err := m.checkDepth(depth); err != nil {
		return err
	}
	var text []byte
	start := decoder.InputOffset()
	end := start
	defer func() { e.setText(string(text), body[start:end]) }()

	for {
		end = decoder.InputOffset()
		token, err := decoder.Token()
		if errors.Is(err, io.EOF) {
			return nil
		} else if err != nil {
			return err
		}

		switch token := token.(type) {
		case xml.StartElement:
			err := cmp.Or(m.count(1+len(token.Attr)), checkName(token.Name.Local), checkName(token.Name.Space))
			if err != nil {
				return err
			}
			child, err := openElement(token, e.Value.Namespace, m.netconf)
			if err != nil {
				return err
			}
			e.Children = append(e.Children, child)
			if err := readContent(decoder, body, m, child, depth+1); err != nil {
				return withoutSecret(err, child)
			}
		case xml.CharData:
			text = append(text, token...)
		case xml.EndElement:
			return nil
		case xml.Directive:
			return errors.New("a DTD is not allowed")
		}
	}
}

// setText takes the character data of e, and its content as the document has it.
// White space around a value is part of it, unless the value or its end tag is indented on a line of its own.
// A line break that is written &#10; is never layout.
func (e *Element) setText(text string, source []byte) {
	e.Value.Text = strings.Trim(text, space)
	if e.Value.Text == text || len(e.Children) > 0 {
		return
	}

	before := source[:len(source)-len(bytes.TrimLeft(source, space))]
	after := source[len(bytes.TrimRight(source, space)):]
	lastBreak := bytes.LastIndexAny(after, "\r\n")
	e.wrapped = lastBreak >= 0
	if indented := bytes.ContainsAny(before, "\r\n") || (e.wrapped && lastBreak < len(after)-1); !indented {
		e.Value.Spaced = text
	}
}

// withoutSecret replaces an error inside a secret (RFC 9640),
// because the parser would quote what follows a stray & or <.
func withoutSecret(err error, inside *Element) error {
	if !strings.HasPrefix(inside.Name, "cleartext-") {
		return err
	}
	return errors.New(inside.Name + " is not well-formed; in a value, & is written &amp; and < is written &lt;")
}

func openElement(start xml.StartElement, outer func(string) string, keepAttributes bool) (*Element, error) {
	e := &Element{Name: start.Name.Local, Space: start.Name.Space, encoding: XML}
	if len(start.Attr) == 0 {
		e.Value.Namespace = outer
		return e, nil
	}

	declared := map[string]string{}
	for _, attribute := range start.Attr {
		switch {
		case attribute.Name.Space == "xmlns":
			declared[attribute.Name.Local] = attribute.Value
		case attribute.Name == xml.Name{Local: "xmlns"}:
			declared[""] = attribute.Value
		case keepAttributes:
			e.attribute = attribute.Name.Local
			e.Attributes = append(e.Attributes, attribute)
			e.noteDefault(attribute.Name.Space, attribute.Name.Local, attribute.Value)
		default:
			e.attribute = attribute.Name.Local
			if err := e.annotate(attribute.Name.Space, attribute.Name.Local, attribute.Value); err != nil {
				return nil, err
			}
		}
	}

	e.Value.Namespace = func(prefix string) string {
		if namespace, ok := declared[prefix]; ok {
			return namespace
		}
		return outer(prefix)
	}
	return e, nil
}
