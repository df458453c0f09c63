package input

import (
	"archive/zip"
	"fmt"
	"slices"
	"strings"
	"testing"

	"pgregory.net/rapid"
)

func TestSymmetricFillsEachPermutationOnce(t *testing.T) {
	rapid.Check(t, func(rt *rapid.T) {
		order := rapid.IntRange(2, 5).Draw(rt, "order")
		listed := rapid.SliceOfN(rapid.SliceOfN(rapid.Int32Range(0, 2), order, order), 1, 8).Draw(rt, "entries")
		classOf := func(index []int32) (class int) {
			for _, i := range slices.Sorted(slices.Values(index)) {
				class = 4*class + int(i) + 1
			}
			return class
		}
		text, classes := "", map[int]bool{}
		for _, index := range listed {
			for _, i := range index {
				text += fmt.Sprint(i+1, " ")
			}
			text, classes[classOf(index)] = text+fmt.Sprintln(classOf(index)), true
		}
		data, err := readContent(t, "-", text, Options{Format: formatEntries, Symmetric: true, Dim: 3})
		if err != nil {
			rt.Fatal(err)
		}
		got := map[string]float64{}
		for index, v := range data.Entries.All() {
			got[fmt.Sprint(index)] += v
		}
		cube, index := shape(slices.Repeat([]int{3}, order)), make([]int32, order)
		for cell := range cube.cells() {
			cube.subscripts(cell, false, index)
			if v := got[fmt.Sprint(index)]; classes[classOf(index)] != (v != 0) || v != 0 && v != float64(classOf(index)) {
				rt.Fatalf("the entry %v is %g", index, v)
			}
		}
	})
}

func npzFile(members map[string]string) string {
	var packed strings.Builder
	archive := zip.NewWriter(&packed)
	for name, content := range members {
		member, _ := archive.Create(name + ".npy") // A builder takes all.
		_, _ = member.Write([]byte(content))
	}
	_ = archive.Close()
	return packed.String()
}

func TestSymmetricAndSizedEntries(t *testing.T) {
	symmetric := Options{Symmetric: true}
	coordinates := func(fortran, coords string) string {
		return npzFile(map[string]string{
			"coords": npyFile("|u1", fortran, "3, 2", coords), "data": npyFile("<f8", "False", "2,", doubles(5, 7)), "shape": npyFile("|u1", "False", "3,", "\x03\x03\x03"),
		})
	}
	runSamples(t, []sample{
		{name: "copies differ", file: "a.tns", content: "0 0 1 1\n0 1 0 2\n", options: symmetric, refusal: `\(0, 0, 1\) have the values 1 and 2`},
		{name: "a zero differs", file: "a.tns", content: "1 2 1\n2 1 0\n", options: symmetric, refusal: `must agree`},
		{name: "a triangle of an array", file: "a.npy", content: npyFile("|u1", "False", "2, 2", "\x01\x02\x00\x03"), options: symmetric, want: "n=2 11:1 12:2 21:2 22:3"},
		{name: "sorted downwards", file: "a.tns", content: "1 1 1\n2 1 1\n2 2 1\n", want: "n=2 11:1 21:1 22:1", notice: `--symmetric`},
		{name: "not for hypergraphs", file: "a.edges", content: "1 2\n", options: symmetric, refusal: `--symmetric is for tensors`},
		{name: "a size header", file: "a.txt", content: "3 1\n3 3 3\n1 2 1 5\n", want: "n=3 121:5"},
		{name: "a size header without a count", file: "a.tns", content: "2\n2 2\n1 1 5\n", want: "n=2 11:5"},
		{name: "a wrong count", file: "a.tns", content: "3 2\n3 3 3\n1 2 1 5\n", refusal: `line 1: .*truncated`},
		{name: "coordinates", file: "a.npz", content: coordinates("False", "\x00\x01\x01\x00\x00\x01"), want: "n=3 121:5 212:7"},
		{name: "coordinates in Fortran order", file: "a.npz", content: coordinates("True", "\x00\x01\x00\x01\x00\x01"), want: "n=3 121:5 212:7"},
		{name: "coordinates out of range", file: "a.npz", content: coordinates("False", "\x00\x01\x01\x00\x00\x03"), refusal: `entry 2 .*outside`},
	})
}
