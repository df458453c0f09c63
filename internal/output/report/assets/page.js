if (data.pairs.length) showPairs();
if (data.histogram) drawHistogram();
if (document.getElementById("growth")) drawGrowth();
if (data.curves) showCurves();
document.body.dataset.ready = "true";
