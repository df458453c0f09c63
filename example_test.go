package eigentrace_test

import (
	"bytes"
	"context"
	"fmt"
	"log"
	"math"

	"eigentrace"
)

// This is Example 5.4 of Kuo, Lin and Liu, which has three positive pairs.
func ExampleZ() {
	d := 4 / math.Sqrt(3)
	t, err := eigentrace.Dense([]int{2, 2, 2, 2}, []float64{d, 1, 1, 0, 1, 0, 0, 1, 1, 0, 0, 1, 0, 1, 1, d})
	if err != nil {
		log.Fatal(err)
	}
	r, err := eigentrace.Z(context.Background(), t, eigentrace.Options{})
	if err != nil {
		log.Fatal(err)
	}
	for _, p := range r.Pairs {
		fmt.Printf("λ = %.4f, x = %.3f\n", p.Lambda, p.X)
	}
	// Unordered output:
	// λ = 3.1754, x = [0.866 0.500]
	// λ = 3.1754, x = [0.500 0.866]
	// λ = 3.1547, x = [0.707 0.707]
}

func ExampleH() {
	teams := [][]string{{"ann", "bo", "cy"}, {"cy", "di", "ed"}}
	t, err := eigentrace.Edges(teams, nil)
	if err != nil {
		log.Fatal(err)
	}
	r, err := eigentrace.H(context.Background(), t, eigentrace.Options{})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("%s\n%.3f\n", r.Labels, r.Pairs[0].X)
	// Output:
	// [ann bo cy di ed]
	// [0.423 0.423 0.533 0.423 0.423]
}

func ExamplePageRank() {
	t, err := eigentrace.ReadFile("examples/majority.tns", eigentrace.ReadOptions{})
	if err != nil {
		log.Fatal(err)
	}
	r, err := eigentrace.PageRank(context.Background(), t, eigentrace.Options{Alpha: new(0.9), Prove: true})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(len(r.Pairs), r.Complete)
	// Output: 3 proved
}

// A result can be stored, and checked later by someone who does not trust it.
func ExampleVerify() {
	ctx := context.Background()
	t, err := eigentrace.Entries(2, []eigentrace.Entry{
		{Index: []int{0, 1, 1}, Value: 1},
		{Index: []int{1, 0, 0}, Value: 8},
	})
	if err != nil {
		log.Fatal(err)
	}
	r, err := eigentrace.Z(ctx, t, eigentrace.Options{Prove: true})
	if err != nil {
		log.Fatal(err)
	}
	var file bytes.Buffer
	if err := r.Write(&file, eigentrace.JSON); err != nil {
		log.Fatal(err)
	}

	stored, err := eigentrace.ReadResult(&file)
	if err != nil {
		log.Fatal(err)
	}
	v, err := eigentrace.Verify(ctx, t, stored, eigentrace.VerifyOptions{})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(v.OK())
	// Output: true
}
