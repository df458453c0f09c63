package input

import (
	"bytes"
	"slices"
	"strconv"
)

// ReadVector loads a row or a column of finite, nonnegative numbers, not all
// zero, from text or from a NumPy or MATLAB file. Every error is an *Error.
func ReadVector(path string) ([]float64, error) {
	vector, err := readVector(path)
	if err == nil {
		err = checkSum(vector)
	}
	if err != nil {
		if err.Cure == decimalCure { // That flag describes the tensor's file.
			err.Cure = "write the numbers with decimal points and no thousands separators"
		}
		return nil, err.inFile(path)
	}
	return vector, nil
}

func readVector(path string) ([]float64, *Error) {
	src, err := openSource(path, nil)
	if err != nil {
		return nil, err
	}
	defer src.close()
	format, err := formatOf(src, "")
	if err != nil {
		return nil, err
	}
	if list := arrayListers[format]; list != nil {
		return readBinaryVector(src, list)
	}
	return readTextVector(src)
}

func readBinaryVector(src *source, list arrayLister) ([]float64, *Error) {
	all, err := list(src)
	if err != nil {
		return nil, err
	}
	vectors := slices.DeleteFunc(slices.Clone(all), func(v variable) bool {
		return len(all) > 1 && (v.refusal != nil || v.shape.longModes() != 1)
	})
	if len(vectors) != 1 {
		return nil, fault("the file holds %s, not one", counted(len(vectors), "vector")).cure("save the vector alone")
	}
	v := vectors[0]
	switch {
	case v.refusal != nil:
		return nil, v.placed(v.refusal)
	case v.shape.longModes() > 1 || v.shape.cells() == 0:
		return nil, v.placed(fault("the sizes %v are not those of a row or a column", v.shape))
	case v.shape.cells() > maxDim:
		return nil, v.placed(pastLimit("the length", maxDim))
	}
	a, err := v.values()
	if err != nil {
		return nil, v.placed(err)
	}
	vector := make([]float64, v.shape.cells())
	for k, value := range a.values {
		vector[a.cell(k)] += value
	}
	return vector, nil
}

func readTextVector(src *source) ([]float64, *Error) {
	r := &reading{}
	t, err := r.openTable(src, decodeText(src))
	if err != nil {
		return nil, err
	}
	if len(t.head) > 1 && countFunc(t.head[1:], isNamedValue) == len(t.head)-1 {
		return nil, fault("a vector is one row or one column, but this is a table with names").
			cure("save the values alone, in the order of the indices, or of the labels in a result")
	}
	titles, err := r.numericPreamble(t)
	if err != nil {
		return nil, err
	}
	// Only a header may stand right above the numbers: a second word there is a bad value.
	if titles > 1 && !t.head[titles-1].afterGap && !t.head[titles].afterGap {
		return nil, notANumber(t.head[titles-1].text).onLine(t.head[titles-1].line)
	}
	t.skip(titles)
	if t.separator == ',' && !t.separatorKnown && isColumnWithDecimalCommas(t.head) {
		t.separator = ' '
	}
	var vector []float64
	rows := 0
	err = t.eachRow(func(fields [][]byte) (err *Error) {
		if rows++; rows > 1 && len(vector)+len(fields) > rows {
			return fault("a vector is one row or one column, but this is a table").cure("save the values alone, without an index")
		}
		if rows > maxDim {
			return pastLimit("the length", maxDim)
		}
		vector, err = t.appendValues(vector, fields)
		return err
	})
	if err != nil {
		return nil, err
	}
	return vector, t.checkDecimals(r)
}

func isNamedValue(w row) bool {
	return len(w.fields) > 1 && w.fields[0] != "" && !isNumber(w.fields[0]) && isNumber(w.fields[1])
}

// isColumnWithDecimalCommas holds for several rows such as 0,25, unless what
// stands before the commas numbers the rows.
func isColumnWithDecimalCommas(head []row) bool {
	first, _ := strconv.Atoi(head[0].fields[0])
	numbered := first <= 1
	for k, w := range head {
		if !isNumber(bytes.Trim(w.text, "\" \t;")) {
			return false
		}
		numbered = numbered && len(w.fields) == 2 && w.fields[0] == strconv.Itoa(first+k)
	}
	return len(head) > 1 && !numbered
}
