package input

import (
	"slices"

	"eigentrace/internal/input/fault"
	"eigentrace/internal/input/table"
)

// ReadVector loads a row or a column of finite, nonnegative numbers, not all
// zero, from text or from a NumPy or MATLAB file. Every error is an *Error.
func ReadVector(path string) ([]float64, error) {
	vector, err := readVector(path)
	if err == nil {
		err = checkSum(vector)
	}
	if err != nil {
		if err.Cure == table.DecimalCure { // That flag describes the tensor's file.
			err.Cure = "write the numbers with decimal points and no thousands separators"
		}
		return nil, err.InFile(path)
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
		return nil, fault.New("the file holds %s, not one", fault.Counted(len(vectors), "vector")).Advise("save the vector alone")
	}
	v := vectors[0]
	switch {
	case v.refusal != nil:
		return nil, v.placed(v.refusal)
	case v.shape.longModes() > 1 || v.shape.cells() == 0:
		return nil, v.placed(fault.New("the sizes %v are not those of a row or a column", v.shape))
	case v.shape.cells() > maxDim:
		return nil, v.placed(fault.PastLimit("the length", maxDim))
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
	t, err := r.openTable(src, r.decode(src))
	if err == nil {
		err = t.FindFields()
	}
	if err != nil {
		return nil, err
	}
	if len(t.Head) > 1 && table.CountFunc(t.Head[1:], isNamedValue) == len(t.Head)-1 {
		return nil, fault.New("a vector is one row or one column, but this is a table with names").
			Advise("save the values alone, in the order of the indices, or of the labels in a result")
	}
	titles, err := t.NumericPreamble()
	if err != nil {
		return nil, err
	}
	// Only a header may stand right above the numbers: a second word there is a bad value.
	if titles > 1 && !t.Head[titles-1].AfterGap && !t.Head[titles].AfterGap {
		return nil, fault.New("%s is not a number", fault.Quote(t.Head[titles-1].Text)).OnLine(t.Head[titles-1].Line)
	}
	t.Skip(titles)
	t.KeepDecimalCommas()
	var vector []float64
	rows := 0
	err = t.EachRow(func(fields [][]byte) (err *Error) {
		if rows++; rows > 1 && len(vector)+len(fields) > rows {
			return fault.New("a vector is one row or one column, but this is a table").Advise("save the values alone, without an index")
		}
		if rows > maxDim {
			return fault.PastLimit("the length", maxDim)
		}
		vector, err = t.AppendValues(vector, fields)
		return err
	})
	if err != nil {
		return nil, err
	}
	return vector, t.CheckDecimals()
}

func isNamedValue(w table.Row) bool {
	return len(w.Fields) > 1 && w.Fields[0] != "" && !table.IsNumber(w.Fields[0]) && table.IsNumber(w.Fields[1])
}
