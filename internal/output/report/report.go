// Package report writes a result as one HTML page that works offline.
//
// The plots are drawn by the page's own script, not by gonum/plot, because they
// follow the reader's choice of pair and curve.
package report

import (
	"bytes"
	"embed"
	"fmt"
	"html/template"
	"io"
	"strings"

	"eigentrace/internal/output"
	"eigentrace/internal/result"
)

//go:embed assets
var assets embed.FS

const (
	// maxPageBytes keeps a page small enough to mail, and quick to open.
	maxPageBytes = 4 << 20
	maxNotices   = 50
	// maxText bounds a notice or a setting, and maxName the name of a node.
	maxText = 1000
	maxName = 120
)

// A page is what the template shows.
type page struct {
	Name       string
	Version    string
	Finding    string
	Statements []result.Statement
	Notices    []string
	// Summarised says what the page leaves out of the result.
	Summarised []string
	// Spectrum is whether there are eigenvalues to compare.
	Spectrum   bool
	Levelling  string
	Components []componentRow
	Settings   []setting
	Data       pageData
	Style      template.CSS
	Script     template.JS
}

// pageData is what the script draws.
type pageData struct {
	Problem result.Problem `json:"problem"`
	Dim     int            `json:"dim"`
	// First is the number of the first index, as the tensor's file has it.
	First int `json:"first"`
	// Ranks asks for vectors as rankings of nodes.
	Ranks bool `json:"ranks"`
	// Names holds the labels of the nodes that are shown, by index.
	Names     map[int]string  `json:"names"`
	Pairs     []pairRow       `json:"pairs"`
	Histogram *histogram      `json:"histogram"`
	Curves    []curve         `json:"curves"`
	Growth    []result.Growth `json:"growth"`
}

// Write writes the page for a result of any size.
func Write(r *result.Result, w io.Writer) error {
	if err := r.CheckShape(); err != nil {
		return err
	}
	layout, err := template.ParseFS(assets, "assets/page.html")
	if err != nil {
		return err
	}
	var text bytes.Buffer
	// Long names make the size hard to foresee, so show less until it fits.
	for rows := maxRows; ; rows /= 2 {
		text.Reset()
		if err := layout.Execute(&text, newPage(r, rows)); err != nil {
			return err
		}
		if err := r.Err(); err != nil {
			return err
		}
		if text.Len() <= maxPageBytes || rows == 1 {
			_, err = text.WriteTo(w)
			return err
		}
	}
}

func newPage(r *result.Result, rows int) *page {
	p := &page{
		Name: plain(r.Input.Name, maxName), Version: plain(r.Version, maxName),
		Finding: r.Finding(), Statements: r.Statements(), Settings: settings(r),
		Spectrum: r.Problem.HasSpectrum() && len(r.Pairs) > 1,
		Data:     pageData{Problem: r.Problem, Dim: r.Dim, Ranks: r.Ranks()},
		Style:    template.CSS(asset("page.css")),                                                 //nolint:gosec // It is our own file.
		Script:   template.JS(asset("plot.js", "figures.js", "pairs.js", "curves.js", "page.js")), //nolint:gosec // So are these.
	}
	if !r.Input.ZeroBased {
		p.Data.First = 1
	}
	if r.Labels != nil {
		p.Data.Names = map[int]string{}
	}
	for _, notice := range r.Notices[:min(maxNotices, len(r.Notices))] {
		p.Notices = append(p.Notices, plain(notice, maxText))
	}
	p.noteCut(maxNotices, len(r.Notices), "notice")
	p.addPairs(r, rows)
	p.addHistogram(r)
	p.addComponents(r)
	p.addCurves(r, max(1, maxCurves*rows/maxRows))
	p.addGrowth(r)
	return p
}

func (p *page) summarised(format string, args ...any) {
	p.Summarised = append(p.Summarised, fmt.Sprintf(format, args...))
}

func (p *page) noteCut(shown, count int, noun string) {
	if count > shown {
		p.summarised("The first %d of %s are shown.", shown, result.Plural(count, noun))
	}
}

func asset(names ...string) string {
	var text strings.Builder
	for _, name := range names {
		content, _ := assets.ReadFile("assets/" + name) // A missing one fails the tests.
		text.Write(content)
	}
	return text.String()
}

// plain bounds a user's text, and removes what a saved SVG file could not hold.
func plain(text string, width int) string { return output.Clip(result.Printable(text), width) }
