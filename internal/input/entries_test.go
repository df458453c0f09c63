package input

import (
	"fmt"
	"strings"
	"testing"

	"eigentrace/internal/input/table"
)

const twoEntries = "n=2 111:0.5 222:3"

func TestEntries(t *testing.T) {
	runSamples(t, []sample{
		{name: "repeated entries add up", file: "a.tns", content: "1 1 1 0.25\n2 2 2 3\n1 1 1 0.25\n", want: twoEntries},
		{name: "0-based", file: "a.tns", content: "0 0 0 0.5\n1 1 1 3\n", want: twoEntries, notice: `0-based`},
		{name: "a zero entry sets the size", file: "a.tns", content: "1 1 1 2\n3 3 3 0\n", want: "n=3 111:2"},
		{name: "dim pads", file: "a.tns", content: "1 2 2 1\n", options: Options{Dim: 3}, want: "n=3 122:1", notice: `--symmetric`},
		{name: "savetxt", file: "a.txt", content: "# i j k value\n1.0e+00 1.0e+00 1.0e+00 5.0e-01\n2.0e+00 2.0e+00 2.0e+00 3.0e+00\n",
			want: twoEntries},
		{name: "savetxt in full", file: "a.txt", content: fmt.Sprintf("%.18e %.18e %.18e\n", 12.0, 0.0, 0.1), options: Options{Dim: 13},
			want: "n=13 131:0.1", notice: `0-based`},
		{name: "Fortran exponents", file: "a.tns", content: "1 1 1 5.0D-01\n2 2 2 0.3+001\n", want: twoEntries},
		{name: "aligned columns", file: "a.tns", content: "  1\t\t1  1   .5\n  2\t\t2  2   +3\n", want: twoEntries},
		{name: "comments after entries", file: "a.tns", content: "1 1 1 0.5 # one\n2 2 2 3 % two\n", want: twoEntries},
		{name: "terms in comments", file: "a.tns", content: "1 1 1 0.5 # 0.5*x^3\n2 2 2 3 # 3*y^3\n", want: twoEntries},
		{name: "comments after commas", file: "a.csv", content: "1,1,1,0.5 # one\n2,2,2,3\n", want: twoEntries},
		{name: "rows that end as in MATLAB", file: "a.tns", content: "1 1 1 0.5;\n2 2 2 3;\n", want: twoEntries},
		{name: "not cubical", file: "a.tns", content: "2 3 2 1\n", refusal: `2x3x2.*--dim 3`},
		{name: "one mode 0-based", file: "a.tns", content: "1 1 0 1\n2 2 1 1\n", refusal: `3x3x2.*mode 3 looks 0-based.*2x2x2.*same start`},
		{name: "dim too small", file: "a.tns", content: "3 3 3 1\n", options: Options{Dim: 2}, refusal: `3x3x3, more than --dim 2`},
		{name: "ragged", file: "a.tns", content: "1 1 1 1\n\n2 2 1\n", refusal: `line 3: 3 fields`},
		{name: "negative", file: "a.tns", content: "1 1 1 1\n2 2 2 -1\n", refusal: `line 2: .*negative`},
		{name: "negative index", file: "a.tns", content: "1 -1 1 1\n", refusal: `line 1: .*negative`},
		{name: "fractional index", file: "a.tns", content: "1 1.5 1 1\n", refusal: `not a whole number`},
		{name: "NaN in the first row", file: "a.tns", content: "1 1 1 NaN\n2 2 2 1\n", refusal: `line 1: .*NaN`},
		{name: "a word in the first row", file: "a.tns", content: "x1 1 1 5\n2 2 2 1\n", refusal: `line 1: .*not a number`},
		{name: "infinite", file: "a.tns", content: "1 1 1 1e999\n", refusal: `infinite`},
		{name: "underflow", file: "a.tns", content: "1 1 1 1\n2 2 2 1e-999\n", refusal: `line 2: .*too small`},
		{name: "hexadecimal", file: "a.tns", content: "1 1 1 0x10\n", refusal: `not a number`},
		{name: "sum overflows", file: "a.tns", content: "1 1 1e308\n1 1 1e308\n", refusal: `overflows`},
		{name: "all zero", file: "a.tns", content: "1 1 1 0\n2 2 2 -0.0\n", refusal: `zero`},
		{name: "empty", file: "a.tns", content: "", refusal: `empty`},
		{name: "only comments", file: "a.tns", content: "# none\n\n", refusal: `empty`},
		{name: "only a header", file: "a.csv", content: "i,j,k,value\n", refusal: `no entries`},
		{name: "an empty cell", file: "a.csv", content: "1,1,1,0.5\n2,,2,3\n", refusal: `line 2: .*empty`},
		{name: "a bad cell is not a name", file: "a.csv", content: "1,1,1,n/a\n2,2,2,0.5\n", refusal: `line 1: .*not a number`},
		{name: "a short first row", file: "a.csv", content: "1,1,1,\n1,2,2,0.5\n2,2,2,3\n", refusal: `line 1: 3 fields`},
		{name: "a failed cell is no comment", file: "a.csv", content: "1,1,1,0.5\n#N/A,2,2,3\n", refusal: `line 2: "#N/A"`},
		{name: "binary", file: "a.tns", content: "1 1 1 1\n2 2\u0000 2 1\n", refusal: `line 2: a NUL`},
		{name: "a flag for hypergraphs", file: "a.tns", content: "1 1 1\n", options: Options{MinSize: 2, MaxSize: 2},
			refusal: `--size is for hypergraphs`},
		{name: "an unknown format", file: "a.tns", content: "1 1 1\n", options: Options{Format: "xls"},
			refusal: `--format cannot be.*tns, edges`},
	})
}

func TestHeadersOfEntries(t *testing.T) {
	runSamples(t, []sample{
		{name: "title with numbers", file: "a.tns", content: "2 x 2 x 2 tensor, draft 3\n1 1 1 0.5\n2 2 2 3\n",
			want: twoEntries, notice: `line 1.*skipped`},
		{name: "units below the header", file: "a.csv", content: "i,j,k,value\n-,-,-,kg\n1,1,1,0.5\n2,2,2,3\n",
			want: twoEntries, notice: `lines 1 to 2`},
		{name: "whole numbers under a header", file: "a.csv", content: "i,j,k,value\n1,1,1,2\n", want: "n=1 111:2"},
		{name: "columns by name", file: "a.csv", content: "value,k,j,i\n3,1,1,2\n1,2,2,1\n",
			want: "n=2 122:1 211:3", notice: `order of their names`},
		{name: "row numbers from pandas", file: "a.csv", content: ",i,j,k,value\n0,1,1,1,0.5\n1,2,2,2,3\n", want: twoEntries},
		{name: "starts in the second column", file: "a.csv", content: ",1,1,1,0.5\n,2,2,2,3\n", want: twoEntries},
		{name: "a column of remarks", file: "a.csv", content: "i,j,k,value,note\n1,1,1,0.5,ok\n2,2,2,3\n",
			want: twoEntries, notice: `"note" was ignored`},
		{name: "numbered columns settled", file: "a.csv", content: "0,1,2,3\n1,1,1,0.5\n2,2,2,3\n", options: Options{Header: "yes"},
			want: twoEntries, notice: `skipped`},
		{name: "numbered columns", file: "a.csv", content: "0,1,2,3\n1,1,1,0.5\n2,2,2,3\n", refusal: `pandas.*--header`},
		{name: "no value column", file: "a.csv", content: "i,j,k\n1,1,1\n2,2,2\n", refusal: `no value`},
		{name: "unquoted decimal comma", file: "a.csv", content: "i,j,k,value\n1,1,1,0,5\n", refusal: `line 2: .*decimal comma`},
	})
}

func TestDecimalMarks(t *testing.T) {
	runSamples(t, []sample{
		{name: "semicolons", file: "a.csv", content: "1;1;1;0,5\n2;2;2;3\n", want: twoEntries},
		{name: "spaces", file: "a.tns", content: "1 1 1 0,5\n2 2 2 3,0\n", want: twoEntries},
		{name: "quoted", file: "a.csv", content: "1,1,1,\"0,5\"\n2,2,2,3\n", want: twoEntries},
		{name: "settled by another value", file: "a.tns", content: "1 1 1,250\n2 2 0,5\n", want: "n=2 11:1.25 22:0.5"},
		{name: "semicolons suggest a comma", file: "a.csv", content: "1;1;1,250\n", want: "n=1 11:1.25", notice: `--decimal point`},
		{name: "thousands commas settled", file: "a.csv", content: "1,1,\"1,250\"\n2,2,\"2,000.5\"\n", options: Options{Decimal: "point"},
			want: "n=2 11:1250 22:2000.5"},
		{name: "thousands points settled", file: "a.csv", content: "1;1;1.250\n2;2;2 000,5\n", options: Options{Decimal: "comma"},
			want: "n=2 11:1250 22:2000.5"},
		{name: "decimal or thousands", file: "a.csv", content: "1,1,\"1,250\"\n2,2,7\n", refusal: `line 1: .*--decimal`},
		{name: "both marks in a file", file: "a.csv", content: "1;1;1.250\n2;2;0,5\n", refusal: `line 2: .*line 1.*--decimal`},
		{name: "both marks in a number", file: "a.tns", content: "1 1 1,250.5\n", refusal: `thousands.*--decimal`},
		{name: "against the flag", file: "a.tns", content: "1 1 0,5\n", options: Options{Decimal: "point"},
			refusal: `not a number with --decimal point`},
	})
}

func TestTablesOfUnknownFormat(t *testing.T) {
	runSamples(t, []sample{
		{name: "bare integers in .txt", file: "a.txt", content: "1 1 1 1\n2 2 2 3\n", refusal: `--format tns.*--format edges`},
		{name: "ragged integers in .csv", file: "a.csv", content: "1,2,3\n3,4\n", refusal: `--format edges$`},
		{name: "whole floats", file: "a.txt", content: "1.0 2.0 3.0\n2.0 1.0 4.0\n", refusal: `--format tns.*--format edges`},
		{name: "a header that does not tell", file: "a.csv", content: "a,b,c\n1,2,3\n2,1,4\n", refusal: `--format`},
		{name: "edges on standard input", file: "-", content: "1 2 3\n2 1 4\n", refusal: `--format`},
		{name: "weighted edges", file: "a.txt", content: "1 2 3 0.5\n2 3 4 1.5\n", refusal: `--weights last`},
		{name: "a dense matrix", file: "a.csv", content: "0.5,0.5,0\n0.1,0.2,0.7\n0,0,1\n", refusal: `--format matrix`},
		{name: "a diagonal on standard input", file: "-", content: "1 1 1 2\n2 2 2 3\n",
			want: "n=2 111:2 222:3"},
		{name: "a repeated index on standard input", file: "-", content: "1 2 1 2\n2 1 2 3\n", want: "n=2 121:2 212:3", notice: `--format edges`},
		{name: "columns named in a comment", file: "-", content: "# i1 i2 value\n1 2 2\n2 1 3\n", want: "n=2 12:2 21:3"},
		{name: "a fraction far down", file: "a.txt", content: strings.Repeat("1 1 1\n", 2*table.HeadRows) + "1 1 0.5\n", want: "n=1 11:400.5"},
		{name: "a square table", file: "a.csv", content: "0,1,0.5\n1,0,0.5\n1,1,2\n",
			want: "n=2 12:0.5 21:0.5 22:2", notice: `--format matrix`},
		{name: "names", file: "a.csv", content: "Ann,Bo\nBo,Cy\n", want: "Ann|Bo|Cy: Ann+Bo Bo+Cy"},
		{name: "a header of nodes", file: "a.csv", content: "source,target\n1,2\n", want: "1|2: 1+2", notice: `skipped`},
	})
}

func TestDenseText(t *testing.T) {
	runSamples(t, []sample{
		{name: "matrix", file: "a.csv", content: "a,b\n1,2\n3,0\n", options: Options{Format: "matrix"},
			want: "n=2 11:1 12:2 21:3", notice: `skipped`},
		{name: "unfolding", file: "a.txt", content: "1 2 3 0\n0 0 0 4\n", options: Options{Format: "matrix"},
			want: "n=2 111:1 112:3 121:2 222:4", notice: `unfolding`},
		{name: "ragged matrix", file: "a.txt", content: "1 2\n3\n", options: Options{Format: "matrix"}, refusal: `line 2`},
		{name: "Toolbox tensor", file: "a.tns", content: "tensor\n3 \n2 2 2 \n1\n2\n3\n0\n4\n0\n0\n0",
			want: "n=2 111:1 112:4 121:3 211:2"},
		{name: "Toolbox decimal commas", file: "a.txt", content: "tensor\n2\n2 2\n0,5\n1,5\n2,5\n3,5\n",
			want: "n=2 11:0.5 12:2.5 21:1.5 22:3.5"},
		{name: "Toolbox matrix", file: "-", content: "matrix\n2\n2 2\n1\n2\n3\n4\n",
			want: "n=2 11:1 12:3 21:2 22:4", notice: `--format pyttb`},
		{name: "pyttb matrix", file: "-", content: "matrix\n2\n2 2\n1\n2\n3\n4\n", options: Options{Format: "pyttb"},
			want: "n=2 11:1 12:2 21:3 22:4"},
		{name: "Toolbox matrix in rows", file: "-", content: "matrix\n2\n2 2\n1 2\n3 4\n", want: "n=2 11:1 12:2 21:3 22:4"},
		{name: "sptensor keeps its size", file: "a.tns", content: "sptensor\n3\n3 3 3\n1\n1 2 1 5\n", want: "n=3 121:5"},
		{name: "sptensor from 0", file: "a.tns", content: "sptensor\n2\n2 2\n1\n0 1 5\n", want: "n=2 12:5", notice: `0-based`},
		{name: "sptensor out of range", file: "a.tns", content: "sptensor\n2\n2 2\n2\n0 1 5\n2 2 1\n",
			refusal: `outside the stated sizes`},
		{name: "sptensor cut short", file: "a.tns", content: "sptensor\n2\n2 2\n2\n1 1 5\n", refusal: `line 4: .*truncated`},
		{name: "tensor cut short", file: "a.tns", content: "tensor\n2\n2 2\n1\n2\n", refusal: `need 4 values, but 2`},
		{name: "tensor too long", file: "a.tns", content: "tensor\n2\n1 1\n1\n2\n", refusal: `line 5: .*more values`},
		{name: "ktensor", file: "a.tns", content: "ktensor\n2\n2 2\n1\n", refusal: `ktensor.*full`},
	})
}
