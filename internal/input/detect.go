package input

import (
	"bufio"
	"bytes"
	"cmp"
	"slices"
	"strings"

	"eigentrace/internal/input/fault"
	"eigentrace/internal/input/table"
)

var formatsByExtension = map[string]string{
	".tns": formatEntries, ".edges": formatEdges, ".edgelist": formatEdges, ".hyperedges": formatEdges,
	".hgr": formatHMETIS, ".gmt": formatGMT, ".json": formatJSON, ".jsonl": formatJSON, ".hif": formatJSON,
	".npy": formatNPY, ".npz": formatNPZ, ".mat": formatMAT,
}

// foreignFormats are known by their first bytes, and refused with advice.
var foreignFormats = []struct{ magic, name, cure string }{
	{"\x89HDF", "an HDF5 file", "save the array as .npy, or in MATLAB with save -v7"},
	{"HDF5-based Julia", "a JLD2 file", "save the array as .npy with NPZ.jl"},
	{"\xd0\xcf\x11\xe0", "an Excel workbook", "save the sheet as CSV"},
	{"PAR1\x15", "a Parquet file", "save the table as CSV"},
	{"%PDF-", "a PDF", "save the table as CSV"},
	{"BZh91AY", "packed with bzip2", "unpack it first"},
	{"\xfd7zXZ", "packed with xz", "unpack it first"},
	{"\x28\xb5\x2f\xfd", "packed with zstd", "unpack it first"},
	{gzipMagic, "gzipped twice", "unpack it once"},
	{"# Created by Octave", "in Octave's text format", "save it again with save -v7"},
}

// codeExtensions belong to programs and documents, whose lines are no edges.
var codeExtensions = []string{".py", ".m", ".jl", ".r", ".tex", ".ipynb", ".nb", ".yaml", ".yml"}

// formatOf tells the format by the flag, by the first bytes where they are
// conclusive, or by the extension. It is empty if none of them tells.
func formatOf(src *source, flag string) (string, *Error) {
	for _, foreign := range foreignFormats {
		if src.startsWith(foreign.magic) {
			return "", fault.New("this is %s, which cannot be read", foreign.name).Advise("%s", foreign.cure)
		}
	}
	switch {
	case flag != "" && flag != formatIncidence && flag != formatMatrix: // Any file may hold those two.
		return flag, nil
	case src.startsWith(npyMagic):
		return formatNPY, nil
	case src.startsWith(zipMagic), src.startsWith(emptyZipMagic):
		return formatNPZ, nil
	case hasMATHeader(src):
		return formatMAT, nil
	}
	return cmp.Or(flag, formatsByExtension[src.extension]), nil
}

func (r *reading) readSource(src *source) *Error {
	format, err := formatOf(src, r.options.Format)
	if err != nil {
		return err
	}
	r.data.Format, r.extension = format, src.extension
	if list := arrayListers[format]; list != nil {
		return r.readArrayFile(src, list)
	}
	text := r.decode(src)
	start, _ := text.Peek(text.Size()) // A failure shows again at the next read.
	firstLine := string(start[:bytes.IndexAny(append(slices.Clip(start), '\n'), "\r\n")])
	if slices.Contains([]string{formatJSON, formatHIF, formatXGI}, format) || format == "" && startsLikeJSON().Match(start) {
		return r.readJSON(text)
	}
	t, err := r.openTable(src, text)
	if err != nil {
		return err
	}
	rows := len(t.Head)
	switch {
	case format == formatMatrixMarket, isMatrixMarket(firstLine):
		err = r.readMatrixMarket(t, firstLine)
	case format == formatKONECT, r.options.Format == "" && isKONECT(firstLine, format):
		err = r.readKONECT(t, firstLine)
	default:
		err = r.readTable(t, format)
	}
	skipped := t.SkippedData()
	switch {
	case err != nil && skipped != "" && rows <= 1:
		return err.Advise("%s", skipped)
	case err != nil:
		return err
	case skipped != "" && !table.AllWhole(r.data.Labels):
		r.notice("%s", skipped)
	}
	return t.CheckDecimals()
}

var startsLikeJSON = table.Pattern(`^\s*(\{\s*(["}]|$)|\[\s*([\[{"]|-?\d+\s*,|$))`)

func (r *reading) decode(src *source) *bufio.Reader {
	text, converted := table.Decode(src.Reader, r.options.Encoding)
	if converted {
		src.plain = nil
	}
	return text
}

func (r *reading) openTable(src *source, text *bufio.Reader) (*table.Table, *Error) {
	return table.Open(table.Source{
		Text: text, Spreadsheet: src.extension == ".csv" || src.extension == ".tsv", SizeHint: src.sizeHint, Plain: src.plain,
		Notify: func(notice string) { r.notice("%s", notice) },
	}, r.options.ofText())
}

func (r *reading) readTable(t *table.Table, format string) *Error {
	if format == formatGMT {
		return r.readGMT(t)
	}
	if format == "" || format == formatEdges {
		if separator, ok := t.EndsInAttributes(); ok && r.options.Columns == nil {
			return r.readNetworkX(t, separator)
		}
	}
	if err := r.refuseOtherText(t, format); err != nil {
		return err
	}
	if err := t.FindFields(); err != nil {
		return err
	}
	switch {
	case format == formatToolbox, format == formatPyttb,
		(format == "" || format == formatEntries) && table.ToolboxStart(t.Head) >= 0:
		return r.readToolbox(t)
	case format == formatHMETIS:
		return r.readHMETIS(t)
	case (format == "" || format == formatEntries) && hasSizeHeader(t.Head):
		return r.readSizedEntries(t)
	}
	if err := t.ChooseColumns(); err != nil {
		return err
	}
	return r.readColumns(t, format)
}

func (r *reading) refuseOtherText(t *table.Table, format string) *Error {
	if len(t.Head) == 0 || r.options.Separator != "" && r.options.Format != "" {
		return nil
	}
	if format != FormatSequences { // Those may be tokens of any kind, such as <s>.
		if err := t.RefuseMarkup(); err != nil {
			return err
		}
	}
	if format == "" || format == formatEdges || format == formatEntries || format == FormatSequences {
		if err := t.RefuseFormulas(); err != nil {
			if r.options.Chain && format == "" {
				err.Cure = strings.Replace(err.Cure, "give --split", "give --format sequences --split", 1)
			}
			return err
		}
	}
	if format == "" && slices.Contains(codeExtensions, r.extension) && t.FindFields() == nil && t.LooksLikeEdges() {
		return fault.New("by its name, this is a program or a document, and not a table").
			Advise("save the data as CSV or with numpy.save; if each line is an edge, give --format edges")
	}
	return nil
}

// readColumns reads the formats whose rows are all alike.
func (r *reading) readColumns(t *table.Table, format string) *Error {
	if format == "" || format == formatEdges && r.options.Format == "" {
		if t.LooksLikeMemberships() {
			format = formatMembers
		}
	}
	switch format {
	case formatMatrix:
		return r.readMatrix(t)
	case formatIncidence:
		return r.readIncidenceTable(t)
	case formatMembers:
		return r.readMembers(t)
	case FormatSequences:
		return r.readSequences(t)
	case formatEntries:
		return r.readEntries(t)
	case formatEdges:
		return r.readEdges(t)
	}
	return r.readUnnamedFormat(t)
}

// readUnnamedFormat reads a table of which neither the name nor a flag says what it is.
func (r *reading) readUnnamedFormat(t *table.Table) *Error {
	header, body := t.Outline()
	weightAtAnEnd := r.options.Weights != "" && !t.Options.NamesWeightColumn()
	switch {
	case r.headsEntries(header, body):
		return r.readEntries(t)
	case weightAtAnEnd:
		return r.readEdges(t)
	case r.options.Chain && r.options.Header == "" && refuseLog(t) != nil:
		return refuseLog(t)
	case r.groupsCure(header, body) != "":
		return fault.New("by its header, %s, the table lists groups and their members", fault.Quote(strings.Join(header, ","))).
			Advise("%s", r.groupsCure(header, body))
	case t.LooksLikeIncidence() && t.LooksLikeEdges():
		return fault.New("every cell is a yes or a no, which are no names of nodes").Advise(incidenceCure)
	case t.LooksLikeNamedMatrix():
		return fault.New("this looks like a matrix with names for its rows and columns").Advise("give --format matrix")
	case t.LooksLikeGeneSets():
		return fault.New("the second column holds no names, as in a file of gene sets").Advise("give --format gmt, or else --format edges")
	case t.LooksLikeEdges(), t.WeightColumn >= 0 && !table.NamesIndices(header) && !table.AreOrdered(body, otherColumns(table.Widest(body), t.WeightColumn)):
		return r.readPresumedEdges(t)
	}
	return r.readPresumedEntries(t)
}

// headsEntries says that the header or the flags show a tensor, even if its
// indices are names.
func (r *reading) headsEntries(header []string, body []table.Row) bool {
	value := slices.IndexFunc(header, table.IsValueName)
	named := func(name string) bool {
		return slices.ContainsFunc(header, func(other string) bool { return strings.EqualFold(other, name) })
	}
	return r.options.Symmetric || slices.ContainsFunc(header, table.IsNextName) && (r.options.Chain || value >= 0) ||
		r.options.Chain && named("from") && named("to") && value >= 0 && !named("weight") ||
		table.NamesIndices(header) && value >= 0 && r.options.Weights == "" && table.AreOrdered(body, otherColumns(len(header), value))
}

// otherColumns lists the columns of a row but one.
func otherColumns(width, except int) []int {
	columns := make([]int, 0, width)
	for column := range width {
		if column != except {
			columns = append(columns, column)
		}
	}
	return columns
}
