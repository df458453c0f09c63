package output

import (
	"bufio"
	"bytes"
	"encoding/json"
	"io"
	"strconv"

	"eigentrace/internal/result"

	"eigentrace/internal/linalg"
)

// jsonHead is a Result without its long lists: these fields hide them.
type jsonHead struct {
	*result.Result
	Labels     struct{} `json:"labels,omitzero"`
	Growth     struct{} `json:"growth,omitzero"`
	Components struct{} `json:"components,omitzero"`
	Curves     struct{} `json:"curves,omitzero"`
	Pairs      struct{} `json:"pairs,omitzero"`
}

// WriteJSON streams the result at full precision, one pair a line. The long
// lists are formatted here because encoding/json builds the whole text in
// memory, on one core. A number in them that is not finite becomes null.
func WriteJSON(w io.Writer, r *result.Result) error {
	var head bytes.Buffer
	encoder := json.NewEncoder(&head)
	encoder.SetIndent("", "  ")
	encoder.SetEscapeHTML(false)
	if err := encoder.Encode(jsonHead{Result: r}); err != nil {
		return err
	}
	// A bufio.Writer keeps its first error for Flush.
	out := bufio.NewWriter(w)
	_, _ = out.Write(bytes.TrimSuffix(head.Bytes(), []byte("\n}\n")))
	if len(r.Labels) > 0 {
		_, _ = out.Write(appendStrings([]byte(",\n  \"labels\": "), r.Labels))
	}
	if len(r.Growth) > 0 {
		writeList(out, "growth", r.Growth, 2, appendGrowth)
	}
	if len(r.Components) > 0 {
		writeList(out, "components", r.Components, 2*r.Dim/len(r.Components), appendComponent)
	}
	if len(r.Curves) > 0 {
		writeList(out, "curves", r.Curves, r.Dim*len(r.Curves[0].Points), appendCurve)
	}
	_, _ = out.WriteString(",\n  \"pairs\": [")
	err := writePairs(out, r, func(b []byte, rank int, p *result.Pair) []byte {
		return endItem(appendPair(append(b, itemIndent...), p), rank == r.PairCount()-1)
	})
	if err != nil {
		return err
	}
	_, _ = out.WriteString("]\n}\n")
	return out.Flush()
}

func writeList[T any](out *bufio.Writer, name string, items []T, width int, appendItem func([]byte, *T) []byte) {
	_, _ = out.WriteString(",\n  \"" + name + "\": [")
	_ = writeRows(out, len(items), width, func(b []byte, i int) []byte {
		return endItem(appendItem(append(b, itemIndent...), &items[i]), i == len(items)-1)
	})
	_ = out.WriteByte(']')
}

const itemIndent = "\n    "

func endItem(b []byte, last bool) []byte {
	if last {
		return append(b, "\n  "...)
	}
	return append(b, ',')
}

func appendPair(b []byte, p *result.Pair) []byte {
	b = appendField(b, `{"lambda":`, p.Lambda)
	b = appendList(b, `,"x":`, p.X)
	b = appendSign(append(b, `,"sign":`...), p.Sign, "null")
	b = appendField(b, `,"residual":`, p.Residual)
	if p.LambdaBounds != nil {
		b = appendList(b, `,"lambda_bounds":`, p.LambdaBounds[:])
	}
	if p.Certified != nil {
		b = strconv.AppendBool(append(b, `,"certified":`...), *p.Certified)
	}
	if p.Radius != 0 {
		b = appendField(b, `,"radius":`, p.Radius)
	}
	if p.Uncertified != "" {
		b = appendString(append(b, `,"uncertified":`...), p.Uncertified)
	}
	if p.Converged != nil {
		b = strconv.AppendBool(append(b, `,"converged":`...), *p.Converged)
	}
	return append(b, '}')
}

func appendGrowth(b []byte, g *result.Growth) []byte {
	b = strconv.AppendInt(append(b, `{"starts":`...), int64(g.Starts), 10)
	b = strconv.AppendInt(append(b, `,"pairs":`...), int64(g.Pairs), 10)
	return append(b, '}')
}

func appendComponent(b []byte, c *result.Component) []byte {
	b = appendField(b, `{"lambda":`, c.Lambda)
	b = appendList(b, `,"lambda_bounds":`, c.LambdaBounds[:])
	b = appendStrings(append(b, `,"nodes":`...), c.Nodes)
	return append(appendList(b, `,"x":`, c.X), '}')
}

func appendCurve(b []byte, c *result.Curve) []byte {
	b = strconv.AppendInt(append(b, `{"start":`...), int64(c.Start), 10)
	b = appendString(append(b, `,"status":`...), c.Status)
	b = append(appendList(b, `,"turning_points":`, c.TurningPoints), `,"points":[`...)
	for i, p := range c.Points {
		if i > 0 {
			b = append(b, ',')
		}
		b = appendField(b, "\n      {\"t\":", p.T)
		b = appendField(b, `,"lambda":`, p.Lambda)
		b = appendList(b, `,"x":`, p.X)
		if p.Turning {
			b = append(b, `,"turning":true`...)
		}
		b = append(b, '}')
	}
	return append(b, "]}"...)
}

func appendSign(b []byte, sign *linalg.Sign, missing string) []byte {
	if sign == nil {
		return append(b, missing...)
	}
	return strconv.AppendInt(b, int64(*sign), 10)
}

func appendField(b []byte, key string, v float64) []byte {
	return appendNumber(append(b, key...), v, "null")
}

func appendList(b []byte, key string, values []float64) []byte {
	b = append(append(b, key...), '[')
	for i, v := range values {
		if i > 0 {
			b = append(b, ',')
		}
		b = appendNumber(b, v, "null")
	}
	return append(b, ']')
}

func appendString(b []byte, text string) []byte {
	quoted, _ := json.Marshal(text) // Strings always marshal.
	return append(b, quoted...)
}

func appendStrings(b []byte, texts []string) []byte {
	quoted, _ := json.Marshal(texts)
	return append(b, quoted...)
}
