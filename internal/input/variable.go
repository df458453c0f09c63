package input

import (
	"fmt"
	"slices"
	"strings"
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
	return err.at("variable %s", quote(v.name))
}

// fitsTensor leaves out scalars, which are cubical but seldom meant.
func (v variable) fitsTensor() bool {
	return v.refusal == nil && v.shape.longModes() >= 2 && (v.shape.isCubical() || v.shape.unfoldedOrder() > 0)
}

func (r *reading) readArrayFile(src *source, list arrayLister) *Error {
	variables, err := list(src)
	if err != nil {
		return err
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
		return variable{}, fault("the file is empty: it holds no array")
	case r.options.Var != "" && variables[0].name != "":
		if k := named(r.options.Var); k >= 0 {
			return variables[k], nil
		}
		return variable{}, fault("there is no variable %s, only %s", quote(r.options.Var), describe(variables)).cure("name one with --var")
	case len(variables) == 1:
		return variables[0], nil
	case named("subs") >= 0 && named("vals") >= 0, named("indptr") >= 0, named("row") >= 0 && named("col") >= 0:
		return variable{}, fault("the file holds a sparse array in parts: %s", describe(variables)).
			cure("write its indices and values as text, a row an entry, or name a whole array with --var")
	}
	candidates := slices.DeleteFunc(slices.Clone(variables), func(v variable) bool { return !v.fitsTensor() })
	if len(candidates) == 0 {
		return variable{}, fault("no variable is a cubical array or an unfolding: there are %s", describe(variables)).
			cure("name one with --var")
	}
	// A matrix does not win by default over an array of higher order that has a flaw.
	if len(candidates) == 1 && len(candidates[0].shape) == 2 {
		candidates = slices.DeleteFunc(slices.Clone(variables), func(v variable) bool { return !v.fitsTensor() && v.shape.longModes() < 3 })
	}
	if len(candidates) > 1 {
		return variable{}, fault("several variables could be the tensor: %s", describe(candidates)).cure("name one with --var")
	}
	r.notice("the variable %s was read; --var names another", describe(candidates))
	return candidates[0], nil
}

func describe(variables []variable) string {
	const most = 50
	var words []string
	for _, v := range variables[:min(most, len(variables))] {
		words = append(words, fmt.Sprintf("%s (%v)", strings.ReplaceAll(quote(v.name), `"`, ""), v.shape))
	}
	if len(variables) > most {
		words = append(words, fmt.Sprintf("and %d more", len(variables)-most))
	}
	return strings.Join(words, ", ")
}
