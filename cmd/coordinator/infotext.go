package main

import (
	"fmt"
	"io"
	"math"
	"strings"
	"unicode/utf8"

	"eigentrace/internal/result"
	"eigentrace/internal/tensor"
)

// promises says in plain words what the theory gives for each problem.
type promises struct {
	Z        string `json:"z"`
	H        string `json:"h"`
	PageRank string `json:"pagerank"`
}

func (info *tensorInfo) promiseZ() string {
	var text string
	switch {
	case info.Dim == 1 || info.Order == 2 && info.WeaklyIrreducible:
		return "There is exactly one nonnegative Z-eigenpair, and it is positive."
	case info.Irreducible == nil:
		text = "There is a nonnegative Z-eigenpair. An odd count of positive pairs is not promised, as the tensor " +
			"may be reducible. " + info.perturbAdvice()
	case *info.Irreducible:
		text = "There is a positive Z-eigenpair, and no nonnegative one has a zero entry. Unless one is singular, " +
			fmt.Sprintf("their count is odd and their signs sum to %+d.", tensor.ExpectedDegree(info.Dim))
	default:
		text = "There is a nonnegative Z-eigenpair, but the tensor is reducible: eigenvectors may have zero entries, " +
			"λ may be 0, and an odd count is not promised. z searches it as it is. " + info.perturbAdvice()
	}
	if info.Symmetric {
		text += " By symmetry, the largest λ is the maximum of A·x^m on the unit sphere."
	}
	return text
}

func (info *tensorInfo) perturbAdvice() string {
	exponent := math.Ceil(float64(info.Order) / 2 * math.Log10(float64(info.Dim)))
	return fmt.Sprintf("--perturb E makes it irreducible, but may raise λ by E·10^%.0f; z suggests an E that fits.", exponent)
}

func (info *tensorInfo) promiseH() string {
	const some = "The spectral radius is an H-eigenvalue, but its nonnegative eigenvector may have zero entries and need not be unique."
	switch {
	case info.WeaklyIrreducible:
		return "There is exactly one positive H-eigenpair, and its λ is the spectral radius."
	case info.Hypergraph != nil:
		return some + " Each component has exactly one positive H-eigenpair of its own, and h gives them."
	}
	return some
}

func (info *tensorInfo) promisePageRank() string {
	switch {
	case info.Perturb > 0:
		return "A perturbation does not apply to PageRank."
	case info.Hypergraph != nil && info.Hypergraph.SmallestEdge < info.Order:
		return "PageRank needs edges of one size, of at least two nodes; choose one with --size."
	case info.Order == 2:
		return "There is exactly one PageRank vector for every alpha below 1."
	}
	return fmt.Sprintf("There is a PageRank vector for every alpha. It is unique for alpha below 1/%d; "+
		"above that there may be several.", info.Order-1)
}

func (info *tensorInfo) writeText(w io.Writer) error {
	var text strings.Builder
	row := func(name, value string) { fmt.Fprintf(&text, "  %-20s%s\n", name, value) }
	fmt.Fprintln(&text, result.Printable(info.Input.Name))
	row("order", fmt.Sprint(info.Order))
	row("dimension", result.Thousands(info.Dim))
	if h := info.Hypergraph; h != nil {
		row("edges", result.Thousands(h.Edges)+", of "+h.sizes())
		row("tensor", h.Tensor)
	} else {
		row("nonzero entries", result.Thousands(info.Entries))
	}
	if info.Perturb > 0 {
		row("perturbation", fmt.Sprint(info.Perturb))
	}
	row("symmetric", yesOrNo(info.Symmetric))
	row("irreducible", info.irreducibility())
	row("weakly irreducible", info.weakIrreducibility())
	row("components", info.componentSizes())
	text.WriteString("\nWhat the theory promises\n")
	writeParagraph(&text, "z", info.Promises.Z)
	writeParagraph(&text, "h", info.Promises.H)
	writeParagraph(&text, "pagerank", info.Promises.PageRank)
	_, err := io.WriteString(w, text.String())
	return err
}

func yesOrNo(yes bool) string {
	if yes {
		return "yes"
	}
	return "no"
}

func (h *hypergraphInfo) sizes() string {
	if h.SmallestEdge == h.LargestEdge {
		return result.Plural(h.LargestEdge, "node") + " each"
	}
	return fmt.Sprintf("%d to %d nodes", h.SmallestEdge, h.LargestEdge)
}

func (info *tensorInfo) irreducibility() string {
	if info.Irreducible == nil {
		return "unknown: the test would take too long on this tensor"
	}
	return yesOrNo(*info.Irreducible)
}

func (info *tensorInfo) weakIrreducibility() string {
	if info.Blocks > info.Components {
		return "no: its graph has " + result.Plural(info.Blocks, "strong component")
	}
	return yesOrNo(info.WeaklyIrreducible)
}

func (info *tensorInfo) componentSizes() string {
	if info.Components == 1 {
		return "1"
	}
	text := result.Thousands(info.Components) + ", the largest of size " + result.Thousands(info.LargestComponent)
	if info.Isolated > 0 && info.LargestComponent > 1 {
		text += ", and " + result.Thousands(info.Isolated) + " of size 1"
	}
	return text
}

// writeParagraph wraps a paragraph to the right of its name.
func writeParagraph(text *strings.Builder, name, paragraph string) {
	const width = 68
	line := ""
	for word := range strings.FieldsSeq(paragraph) {
		if utf8.RuneCountInString(line+word) >= width {
			fmt.Fprintf(text, "  %-9s%s\n", name, line)
			name, line = "", ""
		}
		line += " " + word
	}
	fmt.Fprintf(text, "  %-9s%s\n", name, line)
}
