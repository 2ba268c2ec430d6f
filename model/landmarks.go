package model

// landmarks are the views that people look for by name. The palette reaches them from any screen.
var landmarks = []struct{ title, command, tab, chart string }{
	{"each subject's follow-up", "data", followUpTab, "study"},
	{"the rows used and dropped", "data", "counts", ""},
	{"the Kaplan-Meier survival curve", "km", "km", "survival"},
	{"the smoothed hazard", "km", "km", "hazard"},
	{"the log-log plot", "km", "km", "loglog"},
	{"the Nelson-Aalen cumulative hazard", "km", "nelson-aalen", "cumhaz"},
	{"the median and restricted mean (RMST)", "km", "summary", ""},
	{"the quartiles", "km", "quantiles", ""},
	{"survival at chosen times", "km", "at", ""},
	{"the log-rank test, step by step", "compare", "steps", "difference"},
	{"the weighted tests: Gehan, Peto, trend", "compare", "tests", ""},
	{"the pairwise tests", "compare", "pairwise", ""},
	{"the distributions ranked by AIC", "fit", "ranking", ""},
	{"the time ratios", "fit", "coefficients", ""},
	{"the probability plots and Cox-Snell residuals", "fit", "checks", ""},
	{"the hazard ratios, on a forest plot", "cox", "coefficients", "forest"},
	{"the partial likelihood, by risk set", "cox", "risk-sets", ""},
	{"the baseline hazard", "cox", "baseline", ""},
	{"predicted curves", "cox", "at", ""},
	{"the test of proportional hazards, and Schoenfeld residuals", "cox", "ph", ""},
	{"martingale and deviance residuals", "cox", "residuals", ""},
	{"the Poisson model of rates", "rates", "coefficients", ""},
}
