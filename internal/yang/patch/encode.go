package patch

import "github.com/linecast/linecast/internal/yang/codec"

// AppendTo appends the patch, with absolute targets, as the content of push-change-update's datastore-changes.
func (p Patch) AppendTo(dst []byte, encoding codec.Encoding) []byte {
	dst = appendStart(dst, encoding, p.ID)
	for _, edit := range p.Edits {
		dst = edit.appendTo(dst, encoding)
	}
	return appendEnd(dst, encoding)
}

func appendStart(dst []byte, encoding codec.Encoding, id string) []byte {
	switch encoding {
	case codec.XML:
		return append(codec.AppendXMLText(append(dst, "<yang-patch><patch-id>"...), id), "</patch-id>"...)
	case codec.CBOR:
		dst = append(codec.AppendCBORText(append(dst, codec.CBORMap), "yang-patch"), codec.CBORMap)
		return append(codec.AppendCBORText(dst, "patch-id", id, "edit"), codec.CBORArray)
	default:
		return append(codec.AppendJSONString(append(dst, `{"yang-patch":{"patch-id":`...), id), `,"edit":[`...)
	}
}

func appendEnd(dst []byte, encoding codec.Encoding) []byte {
	switch encoding {
	case codec.XML:
		return append(dst, "</yang-patch>"...)
	case codec.CBOR:
		return append(dst, codec.CBOREnd, codec.CBOREnd, codec.CBOREnd)
	default:
		return append(codec.CloseJSON(dst, ']'), "}}"...)
	}
}

func (e Edit) appendTo(dst []byte, encoding codec.Encoding) []byte {
	switch encoding {
	case codec.XML:
		return e.appendXML(dst)
	case codec.CBOR:
		return e.appendCBOR(dst)
	default:
		return e.appendJSON(dst)
	}
}

func (e Edit) appendJSON(dst []byte) []byte {
	dst = append(dst, '{')
	for _, leaf := range e.leaves() {
		dst = append(codec.AppendJSONString(append(dst, `"`+leaf.name+`":`...), leaf.text), ',')
	}
	if e.Operation.TakesValue() {
		dst = codec.AppendMembers(append(dst, `"value":`...), codec.JSON, e.Value.Isolate(e.Target))
	}
	return append(codec.CloseJSON(dst, '}'), ',')
}

func (e Edit) appendXML(dst []byte) []byte {
	dst = append(dst, "<edit>"...)
	for _, leaf := range e.leaves() {
		dst = append(codec.AppendXMLText(append(dst, "<"+leaf.name+">"...), leaf.text), "</"+leaf.name+">"...)
	}
	if e.Operation.TakesValue() {
		dst = append(dst, "<value>"...)
		dst = codec.AppendMembers(dst, codec.XML, e.Value.Isolate(e.Target))
		dst = append(dst, "</value>"...)
	}
	return append(dst, "</edit>"...)
}

// CBOR writes an enumeration as its value. These are the values in RFC 8072, 3.
var (
	operationValues = map[Operation]uint64{Create: 0, Delete: 1, Insert: 2, Merge: 3, Move: 4, Replace: 5, Remove: 6}
	whereValues     = map[Where]uint64{Before: 0, After: 1, First: 2, Last: 3}
)

func (e Edit) appendCBOR(dst []byte) []byte {
	dst = append(dst, codec.CBORMap)
	for _, leaf := range e.leaves() {
		dst = codec.AppendCBORText(dst, leaf.name)
		switch leaf.name {
		case "operation":
			dst = codec.AppendCBORUint(dst, operationValues[e.Operation])
		case "where":
			dst = codec.AppendCBORUint(dst, whereValues[e.Where])
		default:
			dst = codec.AppendCBORText(dst, leaf.text)
		}
	}

	if e.Operation.TakesValue() {
		dst = codec.AppendMembers(codec.AppendCBORText(dst, "value"), codec.CBOR, e.Value.Isolate(e.Target))
	}
	return append(dst, codec.CBOREnd)
}

type leaf struct{ name, text string }

func (e Edit) leaves() []leaf {
	leaves := []leaf{{"edit-id", e.ID}, {"operation", string(e.Operation)}, {"target", e.Target.URI()}}
	if e.Point != nil {
		leaves = append(leaves, leaf{"point", e.Point.URI()})
	}
	if e.Where != "" {
		leaves = append(leaves, leaf{"where", string(e.Where)})
	}
	return leaves
}
