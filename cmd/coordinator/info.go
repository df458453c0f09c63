package main

import (
	"encoding/json"
	"math"

	"eigentrace"

	"github.com/spf13/cobra"

	"eigentrace/internal/result"
	"eigentrace/internal/solve"
	"eigentrace/internal/tensor"
)

const infoExamples = `  # What the theory promises for a tensor
  coordinator info examples/example-5.4.tns

  # The same for a hypergraph's edges of three nodes, for a script
  coordinator info examples/recipes.edges --size 3 --json`

func newInfoCommand() *cobra.Command {
	var options result.Options
	var reading eigentrace.ReadOptions
	var kind eigentrace.HypergraphTensor
	var asJSON bool
	cmd := &cobra.Command{
		Use:   "info FILE",
		Short: "Describe a tensor, and what the theory promises for it",
		Long: `Describe a tensor or a hypergraph: its order, size, symmetry, irreducibility and components,
and what follows from them for z, h and pagerank.

The time is near linear in the entries. Where irreducibility would take far longer to decide, it is "unknown".`,
		Example: infoExamples,
		Args:    arguments("FILE"),
		RunE: func(cmd *cobra.Command, args []string) error {
			t, err := readTensor(cmd, args[0], reading)
			if err != nil {
				return err
			}
			options.Tensor = string(kind)
			job, err := (*solve.Source)(t).Job(result.H, options) // which takes any order
			if err != nil {
				return err
			}
			for _, notice := range job.Notices {
				notify(cmd, notice)
			}
			info := describeTensor(job.Definition, job.Input)
			if !asJSON {
				return info.writeText(cmd.OutOrStdout())
			}
			encoder := json.NewEncoder(cmd.OutOrStdout())
			encoder.SetIndent("", "  ")
			return encoder.Encode(info)
		},
	}
	cmd.Flags().SortFlags = false
	cmd.Flags().BoolVar(&asJSON, "json", false, "print JSON in place of the text")
	addNumber(cmd, &options.Perturb, "perturb", math.Inf(1), "describe the tensor with `E` added to every entry")
	addInputFlags(cmd, &reading)
	addTensorFlag(cmd, &kind)
	return cmd
}

const infoFormat = 1

// tensorInfo is what info prints.
type tensorInfo struct {
	Format int          `json:"format"`
	Input  result.Input `json:"input"`
	Order  int          `json:"order"`
	Dim    int          `json:"dim"`
	// Entries counts a tensor's positive entries as listed, repeats included.
	Entries    int             `json:"entries,omitempty"`
	Hypergraph *hypergraphInfo `json:"hypergraph,omitempty"`
	Perturb    float64         `json:"perturb,omitempty"`
	Symmetric  bool            `json:"symmetric"`
	// Irreducible is nil where it is too costly to know.
	Irreducible       *bool `json:"irreducible"`
	WeaklyIrreducible bool  `json:"weakly_irreducible"`
	// Blocks counts the strong components of the tensor's graph.
	Blocks           int `json:"blocks"`
	Components       int `json:"components"`
	LargestComponent int `json:"largest_component"`
	// Isolated counts the components of one index.
	Isolated int      `json:"isolated"`
	Promises promises `json:"promises"`
}

type hypergraphInfo struct {
	Tensor       string `json:"tensor"`
	Edges        int    `json:"edges"`
	SmallestEdge int    `json:"smallest_edge"`
	LargestEdge  int    `json:"largest_edge"`
}

func describeTensor(d *tensor.Definition, source result.Input) *tensorInfo {
	info := &tensorInfo{
		Format: infoFormat, Input: source, Order: d.Order(), Dim: d.Dim(), Perturb: d.Perturb,
		Symmetric: d.Symmetric(), Blocks: len(d.Blocks()),
	}
	info.WeaklyIrreducible = info.Blocks == 1
	if !info.WeaklyIrreducible {
		info.Irreducible = new(false)
	} else if yes, known := d.Irreducible(); known {
		info.Irreducible = &yes
	}
	for _, nodes := range d.Components() {
		info.Components++
		info.LargestComponent = max(info.LargestComponent, len(nodes))
		if len(nodes) == 1 && info.Dim > 1 {
			info.Isolated++
		}
	}
	if d.Hypergraph != nil {
		info.Hypergraph = describeHypergraph(d)
	} else {
		info.Entries = d.Entries.Nonzeros()
	}
	info.Promises = promises{Z: info.promiseZ(), H: info.promiseH(), PageRank: info.promisePageRank()}
	return info
}

func describeHypergraph(d *tensor.Definition) *hypergraphInfo {
	h := d.Hypergraph
	info := &hypergraphInfo{Tensor: result.TensorAdjacency, Edges: h.Edges(), SmallestEdge: h.Order()}
	if d.Signless {
		info.Tensor = result.TensorSignless
	}
	for e := range h.Edges() {
		nodes, _ := h.Edge(e)
		info.SmallestEdge, info.LargestEdge = min(info.SmallestEdge, len(nodes)), max(info.LargestEdge, len(nodes))
	}
	return info
}
