package result

// Reading holds the options that decide how the input is read.
type Reading struct {
	Format    string `json:"format,omitempty"`
	Var       string `json:"var,omitempty"`
	Dim       int    `json:"dim,omitempty"`
	Tensor    string `json:"tensor,omitempty"`
	Size      int    `json:"size,omitempty"`
	Simple    bool   `json:"simple,omitempty"`
	Weights   string `json:"weights,omitempty"`
	Header    string `json:"header,omitempty"`
	Separator string `json:"separator,omitempty"`
	Decimal   string `json:"decimal,omitempty"`
}
