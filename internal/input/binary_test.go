package input

import (
	"encoding/binary"
	"fmt"
	"math"
	"slices"
	"strings"
	"testing"

	"pgregory.net/rapid"

	"eigentrace/internal/testutil/seeded"
)

// What testdata/generate.py stores.
const (
	storedMatrix = "n=3 11:1 12:2 13:3 21:4 22:5 23:6 31:7 32:8 33:9"
	storedMask   = "n=3 22:1 23:1 31:1 32:1 33:1"
)

func storedTensor() string {
	text := "n=3"
	for k := range 27 {
		text += fmt.Sprintf(" %d%d%d:%d", k/9+1, k/3%3+1, k%3+1, k+1)
	}
	return text
}

func npyFile(descr, fortran, sizes, data string) string {
	header := fmt.Sprintf("{'descr': '%s', 'fortran_order': %s, 'shape': (%s), }\n", descr, fortran, sizes)
	return string(binary.LittleEndian.AppendUint16([]byte(npyMagic+"\x01\x00"), uint16(len(header)))) + header + data
}

func doubles(values ...float64) string {
	var data []byte
	for _, v := range values {
		data = binary.LittleEndian.AppendUint64(data, math.Float64bits(v))
	}
	return string(data)
}

func TestNumPy(t *testing.T) {
	several := fixture(t, "several.npz")
	runSamples(t, []sample{
		{name: "Fortran order", file: "a.npy", content: fixture(t, "fortran.npy"), want: storedTensor()},
		{name: "big-endian halves", file: "-", content: fixture(t, "half.npy"), want: storedTensor()},
		{name: "unfolding", file: "a.NPY.GZ", content: gzipped(fixture(t, "unfolding.npy")), want: storedTensor(), notice: "3x9.*3x3x3"},
		{name: "bool", file: "a.npy", content: npyFile("|b1", "False", "2, 2", "\x00\x01\x00\x00"), want: "n=2 12:1"},
		{name: "unsigned", file: "a.npy", content: npyFile(">u2", "False", "1L, 1L", "\xff\xfe"), want: "n=1 11:65534"},
		{name: "padded", file: "a.npy", content: npyFile("<f8", "True", "1, 2", doubles(3, 4)), options: Options{Dim: 2}, want: "n=2 11:3 12:4"},
		{name: "archive", file: "-", content: several, options: Options{Var: "A"}, want: storedTensor()},
		{name: "which array", file: "a.npz", content: several, refusal: `A \(3x3x3\), M \(3x3\); .*--var`},
		{name: "no such array", file: "a.npz", content: several, options: Options{Var: "B"}, refusal: `no variable "B"`},
		{name: "text", file: "a.npz", content: several, options: Options{Var: "note"}, refusal: "dtype"},
		{name: "scipy.sparse", file: "a.npz", content: fixture(t, "parts.npz"), want: "n=3 11:1 12:2 13:3 21:4 22:5 23:6 31:7 32:8 33:9"},
		{name: "negative", file: "a.npy", content: npyFile("|i1", "True", "2, 2", "\x01\xff\x01\x01"), refusal: `entry \(1, 0\): .*-1 is negative`},
		{name: "NaN", file: "a.npy", content: npyFile("<f8", "False", "1, 1", doubles(math.NaN())), refusal: "NaN"},
		{name: "all zero", file: "a.npy", content: npyFile("<f8", "False", "1, 1", doubles(0)), refusal: "zero"},
		{name: "empty", file: "a.npy", content: npyFile("<f8", "False", "0, 0", ""), refusal: "empty"},
		{name: "complex", file: "a.npy", content: npyFile("<c16", "False", "1, 1", doubles(1, 2)), refusal: "complex"},
		{name: "complex but real", file: "a.npy", content: npyFile("<c16", "False", "2, 2", doubles(1, 0, 2, 0, 3, 0, 0, 0)), want: "n=2 11:1 12:2 21:3"},
		{name: "pickled", file: "a.npy", content: npyFile("|O", "False", "1, 1", "."), refusal: "dtype"},
		{name: "vector", file: "a.npy", content: npyFile("<f8", "False", "2,", doubles(1, 2)), refusal: "not a tensor"},
		{name: "not cubical", file: "a.npy", content: npyFile("<f8", "False", "2, 3, 2", ""), refusal: "2x3x2"},
		{name: "transposed unfolding", file: "a.npy", content: npyFile("<f8", "False", "9, 3", ""), refusal: "transpose"},
		{name: "two arrays", file: "a.npy", content: strings.Repeat(fixture(t, "half.npy"), 2), refusal: "more bytes"},
	})
}

func TestMATLAB(t *testing.T) {
	for _, file := range []string{"plain.mat", "compressed.mat"} {
		samples := []sample{
			{name: "A", want: storedTensor()},
			{name: "single", want: storedTensor()},
			{name: "bytes", want: storedTensor()},
			{name: "R", want: storedTensor(), notice: "unfolding"},
			{name: "sparse_R", want: storedTensor(), notice: "unfolding"},
			{name: "M", want: storedMatrix},
			{name: "mask", want: storedMask},
			{name: "sparse_mask", want: storedMask},
			{name: "complex", refusal: `variable "complex": the array is complex`},
			{name: "record", refusal: "struct"},
			{name: "", refusal: `A \(3x3x3\).*sparse_mask \(3x3\); .*--var`},
		}
		for k := range samples {
			samples[k].file, samples[k].content, samples[k].options.Var = file, fixture(t, file), samples[k].name
		}
		runSamples(t, samples)
	}
	runSamples(t, []sample{
		{name: "one candidate", file: "-", content: fixture(t, "one.mat"), want: storedTensor(), notice: "variable A"},
		{name: "version 4", file: "a.mat", content: fixture(t, "version4.mat"), refusal: "-v7"},
		{name: "version 7.3", file: "a.mat", content: fmt.Sprintf("%-124s\x00\x02IM", "MATLAB 7.3 MAT-file"), refusal: "v7.3.*'-v7'"},
		{name: "big-endian", file: "a.mat", content: bigEndianMAT(6, []uint32{2, 2}, matBytes(2, "\x01\x02\x03\x04")), want: "n=2 11:1 12:3 21:2 22:4"},
		{
			name: "sparse logical as MATLAB tags it", file: "a.mat", want: "n=2 12:1 21:1",
			content: bigEndianMAT(matSparseClass|matLogicalFlag, []uint32{2, 2}, matWords(1, 0)+matWords(0, 1, 2)+matBytes(9, "\x01\x01")),
		},
		{
			name: "row out of range", file: "a.mat", refusal: "damaged",
			content: bigEndianMAT(matSparseClass, []uint32{2, 2}, matWords(2, 0)+matWords(0, 1, 2)+matBytes(2, "\x01\x01")),
		},
	})
}

func matBytes(kind uint32, data string) string {
	tag := binary.BigEndian.AppendUint32(binary.BigEndian.AppendUint32(nil, kind), uint32(len(data)))
	return string(tag) + data + strings.Repeat("\x00", -len(data)&7)
}

func matWords(words ...uint32) string {
	var data []byte
	for _, word := range words {
		data = binary.BigEndian.AppendUint32(data, word)
	}
	return matBytes(5, string(data))
}

// bigEndianMAT writes what SciPy cannot.
func bigEndianMAT(flags uint32, sizes []uint32, data string) string {
	return fmt.Sprintf("%-124s\x01\x00MI", "MATLAB 5.0 MAT-file") +
		matBytes(matMatrix, matWords(flags, 0)+matWords(sizes...)+matBytes(1, "A")+data)
}

// A file that was cut off must never give another answer than the whole file.
func TestTruncationIsNoticed(t *testing.T) {
	for name, content := range map[string]string{
		"npy": fixture(t, "fortran.npy"), "npz": fixture(t, "several.npz"), "mat": fixture(t, "one.mat"),
		"gzip": gzipped("1 1 1 0.5\n2 2 2 3.25\n1 2 1 7.5\n"), "HIF": hif(`"edges":[{"edge":1,"weight":25}]`),
	} {
		o := Options{}
		if name == "npz" || name == "mat" {
			o.Var = "A"
		}
		whole, err := readContent(t, "-", content, o)
		if err != nil {
			t.Fatal(err)
		}
		for size := range len(content) {
			if part, err := readContent(t, "-", content[:size], o); err == nil && summary(part) != summary(whole) {
				t.Errorf("%s cut to %d bytes was read as %s", name, size, summary(part))
			}
		}
	}
}

func TestChecksumsAreChecked(t *testing.T) {
	packed := []byte(gzipped(fixture(t, "fortran.npy")))
	packed[len(packed)-5] ^= 1
	_, err := readContent(t, "-", string(packed), Options{})
	checkRefusal(t, err, "damaged")

	mat := []byte(fixture(t, "compressed.mat"))
	firstEnd := matHeaderSize + matTagSize + binary.LittleEndian.Uint32(mat[matHeaderSize+4:])
	mat[firstEnd-1] ^= 1
	_, err = readContent(t, "-", string(mat), Options{Var: "A"})
	checkRefusal(t, err, "damaged")
}

func TestReverseModesReversesSubscripts(t *testing.T) {
	seeded.Check(t, func(t *rapid.T) {
		order, dim := rapid.IntRange(1, 5).Draw(t, "order"), rapid.IntRange(1, 4).Draw(t, "dim")
		sizes := slices.Repeat(shape{dim}, order)
		values := make([]float64, sizes.cells())
		for cell := range values {
			values[cell] = float64(cell)
		}
		reverseModes(values, order, dim)
		now, before := make([]int32, order), make([]int32, order)
		for cell, v := range values {
			sizes.subscripts(cell, false, now)
			sizes.subscripts(int(v), true, before)
			if !slices.Equal(now, before) {
				t.Fatalf("the cell %v moved to %v", before, now)
			}
		}
	})
}
