package input

import (
	"slices"
	"testing"
)

func TestVectors(t *testing.T) {
	for name, content := range map[string]string{
		"column":                "0.5\n2\n1.25\n",
		"row":                   "0.5 2 1.25",
		"row with commas":       "0.5,2,1.25,\n",
		"trailing commas":       "0.5,\n2,\n1.25,\n",
		"header":                "# from May\nweight\r\n5e-1\r\n2\r\n1.25D0\r\n",
		"decimal commas, down":  "0,5\n2\n1,25\n",
		"decimal commas, quote": "\"0,5\"\n2\n\"1,25\"\n",
		"decimal commas, along": "0,5;2;1,25\n",
		"decimal commas, space": "0,5 2 1,25\n",
		"npy":                   npyFile("<f8", "False", "3, 1", doubles(0.5, 2, 1.25)),
		"gzip":                  gzipped("0.5\n2\n1.25\n"),
	} {
		if got, err := ReadVector(writeFile(t, "v", content)); !slices.Equal(got, []float64{0.5, 2, 1.25}) {
			t.Errorf("%s: %v, %v", name, got, err)
		}
	}
	if got, err := ReadVector("testdata/one.mat"); !slices.Equal(got, []float64{1, 2, 3}) {
		t.Errorf("mat: %v, %v", got, err)
	}
}

func TestBadVectors(t *testing.T) {
	for content, refusal := range map[string]string{
		"":                     "empty",
		"0\n0\n":               "zero",
		"1\n-2\n":              "line 2: .*negative",
		"nan\n1\n":             "line 1: .*NaN",
		"v\nn/a\n1\n":          "line 2: .*not a number",
		"1 2\n3 4\n":           "line 2: .*one row or one column",
		"1,5\n2,3\n3,2\n":      "without an index",
		"node,x\na,1\nb,2\n":   "with names",
		"1,250\n700\n":         "thousands",
		fixture(t, "half.npy"): "3x3x3",
	} {
		_, err := ReadVector(writeFile(t, "v", content))
		checkRefusal(t, err, refusal)
	}
}
