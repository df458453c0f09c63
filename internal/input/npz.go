package input

import (
	"io"
	"strings"

	"eigentrace/internal/input/fault"

	"github.com/klauspost/compress/zip"
)

const (
	zipMagic      = "PK\x03\x04"
	emptyZipMagic = "PK\x05\x06"
)

func listNPZ(src *source) ([]variable, *Error) {
	content, failure := src.whole()
	if failure != nil {
		return nil, failure
	}
	archive, err := zip.NewReader(content, content.Size())
	if err != nil {
		return nil, fault.New("this is not a .npz archive, or it is truncated (%v)", err).Advise("write it again with numpy.savez")
	}
	if len(archive.File) > maxVariables {
		return nil, fault.PastLimit("the number of arrays", maxVariables)
	}
	var variables []variable
	for _, member := range archive.File {
		if name, isArray := strings.CutSuffix(member.Name, ".npy"); isArray {
			v, err := npzVariable(name, member)
			if err != nil {
				return nil, err.At("variable %s", fault.Quote(name))
			}
			variables = append(variables, v)
		}
	}
	if len(variables) == 0 && len(archive.File) > 0 {
		return nil, fault.New("this zip archive or workbook holds no NumPy array").Advise("unpack it, or save the sheet as CSV")
	}
	return variables, nil
}

func npzVariable(name string, member *zip.File) (variable, *Error) {
	content, err := member.Open()
	if err != nil {
		return variable{}, fault.OfReader(err)
	}
	defer content.Close()
	h, failure := readNPYHeader(content)
	v := h.variable(name, func() (*array, *Error) { return loadNPZMember(member) })
	if kind := h.element.kind; (kind == 'S' || kind == 'U') && len(h.shape) == 0 {
		const longest = 64
		letters, _ := io.ReadAll(io.LimitReader(content, longest)) // A damaged word is one that nobody knows.
		v.text = strings.ReplaceAll(string(letters), "\x00", "")
	}
	return v, failure
}

func loadNPZMember(member *zip.File) (*array, *Error) {
	content, err := member.Open()
	if err != nil {
		return nil, fault.OfReader(err)
	}
	defer content.Close()
	h, failure := readNPYHeader(content)
	if failure != nil {
		return nil, failure
	}
	return h.readArray(content)
}
