package input

import (
	"bytes"
	"errors"
	"io"

	"eigentrace/internal/input/fault"
	"eigentrace/internal/input/table"

	"github.com/go-json-experiment/json/jsontext"
)

// A jsonText collects a document, and refuses one that is nested too deeply as
// soon as that shows. It also mends the NaN and Infinity that Python writes.
type jsonText struct {
	text              []byte
	depth             int
	inString, escaped bool
}

func (j *jsonText) Write(chunk []byte) (int, error) {
	j.text = table.RoomFor(j.text, len(chunk))
	for _, c := range chunk {
		j.text = append(j.text, c)
		switch {
		case j.escaped:
			j.escaped = false
		case c == '"':
			j.inString = !j.inString
		case j.inString:
			j.escaped = c == '\\'
		case c == '[' || c == '{':
			if j.depth++; j.depth > maxNesting {
				return 0, fault.PastLimit("the nesting", maxNesting).OnLine(lineAt(j.text, len(j.text)))
			}
		case c == ']' || c == '}':
			j.depth--
		case c == 'N':
			j.replaceEnd("NaN", "null")
		case c == 'y':
			j.replaceEnd("Infinity", "1e999")
		}
	}
	return len(chunk), nil
}

func (j *jsonText) replaceEnd(word, replacement string) {
	if before, found := bytes.CutSuffix(j.text, []byte(word)); found {
		j.text = append(j.text[:len(before)], replacement...)
	}
}

func lineAt(text []byte, offset int) int {
	return 1 + bytes.Count(text[:min(offset, len(text))], []byte("\n"))
}

// A jsonReader walks a document token by token, which keeps the order of an
// object's keys and builds no tree. encoding/json does that several times slower.
type jsonReader struct {
	decoder *jsontext.Decoder
	text    []byte
	scratch []byte
}

func (r *reading) openJSON(from io.Reader) (*jsonReader, *Error) {
	var document jsonText
	if _, err := io.Copy(&document, from); err != nil {
		return nil, fault.OfReader(err)
	}
	text := r.toUTF8(document.text)
	if len(bytes.TrimSpace(text)) == 0 {
		return nil, fault.New("the file is empty")
	}
	return &jsonReader{decoder: jsontext.NewDecoder(bytes.NewBuffer(text), jsontext.AllowInvalidUTF8(true)), text: text}, nil
}

// here places a fault at the value last read.
func (j *jsonReader) here(err *Error) *Error {
	if pointer := j.decoder.StackPointer(); pointer != "" {
		err = err.At("at %s", fault.Quote(string(pointer)))
	}
	return err.OnLine(lineAt(j.text, int(j.decoder.InputOffset())))
}

func (j *jsonReader) syntaxFault(err error) *Error {
	syntax, ok := errors.AsType[*jsontext.SyntacticError](err)
	if !ok || errors.Is(err, io.ErrUnexpectedEOF) {
		return fault.OfReader(err)
	}
	return fault.New("this is not valid JSON: %v", syntax.Err).OnLine(lineAt(j.text, int(syntax.ByteOffset)))
}

func (j *jsonReader) skip() *Error {
	if err := j.decoder.SkipValue(); err != nil {
		return j.syntaxFault(err)
	}
	return nil
}

// scalar reads a value. It returns the text of a string without its quotes,
// valid until the next call.
func (j *jsonReader) scalar() (jsontext.Kind, []byte, *Error) {
	value, err := j.decoder.ReadValue()
	if err != nil {
		return 0, nil, j.syntaxFault(err)
	}
	if value.Kind() != '"' {
		return value.Kind(), value, nil
	}
	if bytes.IndexByte(value, '\\') < 0 {
		return '"', value[1 : len(value)-1], nil
	}
	j.scratch, _ = jsontext.AppendUnquote(j.scratch[:0], value) // Half a surrogate pair becomes U+FFFD.
	return '"', j.scratch, nil
}

// each calls read for every item of an array or object, which must come next.
func (j *jsonReader) each(open, closing jsontext.Kind, what string, read func() *Error) *Error {
	token, err := j.decoder.ReadToken()
	if err != nil {
		return j.syntaxFault(err)
	}
	if token.Kind() != open {
		return j.here(fault.New("%s belongs here", what))
	}
	for j.decoder.PeekKind() != closing {
		if err := read(); err != nil {
			return err
		}
	}
	if _, err := j.decoder.ReadToken(); err != nil {
		return j.syntaxFault(err)
	}
	return nil
}

func (j *jsonReader) eachItem(read func() *Error) *Error { return j.each('[', ']', "a list", read) }

// eachField calls read with each key, which is valid until the value is read.
func (j *jsonReader) eachField(read func(key []byte) *Error) *Error {
	return j.each('{', '}', "an object", func() *Error {
		_, key, err := j.scalar()
		if err != nil {
			return err
		}
		return read(key)
	})
}

// id reads the name of a node or an edge, and says whether it was a string.
func (j *jsonReader) id() (name []byte, isString bool, err *Error) {
	kind, text, err := j.scalar()
	if err != nil || kind == '"' || table.IsInteger(text) {
		return text, kind == '"', err
	}
	if digits, whole := table.WholeNumber(string(text)); whole {
		return []byte(digits), false, nil
	}
	return nil, false, j.here(fault.New("the id %s is neither a string nor an integer", fault.Quote(text)))
}

// weight reads an edge's weight, which may be a number in quotes.
func (j *jsonReader) weight() (float64, *Error) {
	_, text, err := j.scalar()
	if err != nil {
		return 0, err
	}
	return j.weightOf(text)
}

func (j *jsonReader) weightOf(text []byte) (float64, *Error) {
	v, ok := table.ParseNumber(text)
	if !ok || bytes.IndexByte(text, ',') >= 0 {
		return 0, j.here(fault.New("the weight %s is not a finite number", fault.Quote(text)))
	}
	if err := table.CheckValue(v); err != nil {
		return 0, j.here(err)
	}
	return v, nil
}

func (j *jsonReader) expectEnd() *Error {
	if _, err := j.decoder.ReadToken(); !errors.Is(err, io.EOF) {
		return j.here(fault.New("more text follows the JSON document"))
	}
	return nil
}
