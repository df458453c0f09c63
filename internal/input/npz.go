package input

import (
	"strings"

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
		return nil, fault("this is not a .npz archive, or it is truncated (%v)", err).cure("write it again with numpy.savez")
	}
	if len(archive.File) > maxVariables {
		return nil, pastLimit("the number of arrays", maxVariables)
	}
	var variables []variable
	for _, member := range archive.File {
		if name, isArray := strings.CutSuffix(member.Name, ".npy"); isArray {
			v, err := npzVariable(name, member)
			if err != nil {
				return nil, err.at("variable %s", quote(name))
			}
			variables = append(variables, v)
		}
	}
	if len(variables) == 0 && len(archive.File) > 0 {
		return nil, fault("this zip archive or workbook holds no NumPy array").cure("unpack it, or save the sheet as CSV")
	}
	return variables, nil
}

func npzVariable(name string, member *zip.File) (variable, *Error) {
	content, err := member.Open()
	if err != nil {
		return variable{}, readFault(err)
	}
	defer content.Close()
	h, failure := readNPYHeader(content)
	return h.variable(name, func() (*array, *Error) { return loadNPZMember(member) }), failure
}

func loadNPZMember(member *zip.File) (*array, *Error) {
	content, err := member.Open()
	if err != nil {
		return nil, readFault(err)
	}
	defer content.Close()
	h, failure := readNPYHeader(content)
	if failure != nil {
		return nil, failure
	}
	return h.readArray(content)
}
