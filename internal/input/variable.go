package input

import (
	"fmt"
	"slices"
	"strings"

	"eigentrace/internal/input/fault"
)

// A variable is an array in a binary file, known by its header alone.
type variable struct {
	// name is empty for the one array of a .npy file.
	name   string
	shape  shape
	sparse bool
	// base is the first index in the language that wrote the file.
	base int
	// refusal says why the variable is no array of real numbers, if it is not.
	refusal *Error
	load    func() (*array, *Error)
	// isComplex says that load refuses it unless the imaginary part is zero.
	isComplex bool
	// text is the content of a variable that is one short string.
	text string
}

// An arrayLister finds the variables of a binary file.
type arrayLister func(*source) ([]variable, *Error)

var arrayListers = map[string]arrayLister{formatNPY: listNPY, formatNPZ: listNPZ, formatMAT: listMAT}

func (v variable) values() (*array, *Error) {
	a, err := v.load()
	if err != nil {
		return nil, err
	}
	return a, a.checkValues(v.base)
}

func (v variable) placed(err *Error) *Error {
	if err == nil || v.name == "" {
		return err
	}
	return err.At("variable %s", fault.Quote(v.name))
}

// fitsTensor leaves out scalars and complex arrays, which are seldom meant.
func (v variable) fitsTensor() bool {
	return v.refusal == nil && !v.isComplex && v.shape.longModes() >= 2 && (v.shape.isCubical() || v.shape.unfoldedOrder() > 0)
}

func (r *reading) readArrayFile(src *source, list arrayLister) *Error {
	variables, err := list(src)
	if err != nil {
		return err
	}
	if p := partsOf(variables); p.areSparse() && r.options.Var == "" {
		return r.readParts(p)
	}
	v, err := r.chooseVariable(variables)
	if err != nil {
		return err
	}
	return v.placed(r.readVariable(v))
}

func (r *reading) readVariable(v variable) *Error {
	if v.refusal != nil {
		return v.refusal
	}
	if r.options.Format == formatIncidence {
		return r.readIncidenceArray(v)
	}
	l, err := r.layoutOf(v.shape, !v.sparse)
	if err != nil {
		return err
	}
	a, err := v.values()
	if err != nil {
		return err
	}
	return r.setArray(a, l)
}

func (r *reading) chooseVariable(variables []variable) (variable, *Error) {
	named := func(name string) int {
		return slices.IndexFunc(variables, func(v variable) bool { return v.name == name })
	}
	switch {
	case len(variables) == 0:
		return variable{}, fault.New("the file is empty: it holds no array")
	case r.options.Var != "" && variables[0].name != "":
		if k := named(r.options.Var); k >= 0 {
			return variables[k], nil
		}
		return variable{}, fault.New("there is no variable %s, only %s", fault.Quote(r.options.Var), describe(variables)).Advise("name one with --var")
	case len(variables) == 1:
		return variables[0], nil
	case named("indptr") >= 0, named("offsets") >= 0, named("row") >= 0 && named("col") >= 0:
		return variable{}, fault.New("the file holds a sparse array in parts: %s", describe(variables)).
			Advise("save A.tocoo() with scipy.sparse.save_npz, or name a whole array with --var")
	}
	candidates := slices.DeleteFunc(slices.Clone(variables), func(v variable) bool { return !v.fitsTensor() })
	if r.options.Format == formatIncidence {
		candidates = slices.DeleteFunc(slices.Clone(variables), func(v variable) bool { return v.refusal != nil || v.shape.longModes() != 2 })
	}
	if len(candidates) == 0 {
		return variable{}, fault.New("no variable is a cubical array or an unfolding: there are %s", describe(variables)).
			Advise("name one with --var")
	}
	// A matrix does not win by default over an array of higher order that has a flaw.
	if len(candidates) == 1 && len(candidates[0].shape) == 2 && r.options.Format != formatIncidence {
		candidates = slices.DeleteFunc(slices.Clone(variables), func(v variable) bool { return !v.fitsTensor() && v.shape.longModes() < 3 })
	}
	if len(candidates) > 1 {
		return variable{}, fault.New("several variables could be the tensor: %s", describe(candidates)).Advise("name one with --var")
	}
	r.notice("the variable %s was read; --var names another", describe(candidates))
	return candidates[0], nil
}

func describe(variables []variable) string {
	const most = 50
	var words []string
	for _, v := range variables[:min(most, len(variables))] {
		words = append(words, fmt.Sprintf("%s (%v)", strings.ReplaceAll(fault.Quote(v.name), `"`, ""), v.shape))
	}
	if len(variables) > most {
		words = append(words, fmt.Sprintf("and %d more", len(variables)-most))
	}
	return strings.Join(words, ", ")
}

func notReal() *Error {
	return fault.New("the array is complex, and its imaginary part is not zero").Advise("save its real part or its absolute value")
}
