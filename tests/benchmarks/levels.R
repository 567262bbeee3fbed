# For levels.py: whether each of R's numbers errs, as CSV with a row for each cohort.
library(survival)
given <- commandArgs(TRUE)
cohorts <- read.csv(given[1], stringsAsFactors = TRUE)
ties <- given[2]; shrinkage <- as.numeric(given[3]); clustered <- given[4] == "True"; robust <- given[5] == "True"
effect <- as.numeric(given[6]); curve_a <- as.numeric(given[7]); curve_time <- as.numeric(given[8])

fit_of <- function(rows, columns) {
  terms <- if (shrinkage) sprintf("ridge(x, theta = %g, scale = FALSE)", shrinkage * sum(rows$event)) else "x"
  outcome <- if ("entry" %in% names(rows)) "Surv(entry, time, event)" else "Surv(time, event)"
  rows$x <- rows$x[, columns]
  formula <- as.formula(paste(outcome, "~", terms, if (any(rows$site > 0)) "+ strata(site)"))
  if (clustered) coxph(formula, rows, weights = w, ties = ties, cluster = family, model = TRUE)
  else coxph(formula, rows, weights = w, ties = ties, robust = robust, model = TRUE)
}

errs <- function(rows) {
  rows$x <- as.matrix(cbind(rows[c("a", "b")], y = rows$g == "y", z = rows$g == "z", rows[grep("noise", names(rows))]))
  fit <- fit_of(rows, TRUE); null <- fit_of(rows, -1)
  coef <- coef(fit); se <- sqrt(diag(fit$var))
  subject <- rows[1, ]; subject$x[] <- 0; subject$x[1] <- curve_a; subject$site <- 0
  truth <- exp(-curve_time * exp(effect * curve_a))
  # R gives no curve or test for some penalised fits.
  unless_refused <- function(value) tryCatch(value, error = function(...) NA)
  hazards <- function(transform) unless_refused(tail(cox.zph(fit, transform)$table[, "p"], 1) < 0.05)
  c(
    "likelihood ratio" = pchisq(2 * diff(null$loglik), if (shrinkage) sum(null$df) else 3, lower.tail = FALSE) < 0.05,
    "hazard ratio" = unname(abs(coef[1] - effect) > qnorm(0.975) * se[1]),
    "coefficient's p" = unname(abs(coef[2]) > qnorm(0.975) * se[2]),
    curve = unless_refused(with(summary(survfit(fit, subject), times = curve_time), unname(truth < lower | upper < truth))),
    setNames(sapply(c("km", "rank", "identity", "log"), hazards), paste("hazards,", c("km", "rank", "identity", "log")))
  )
}

write.csv(1 * t(sapply(split(cohorts, cohorts$cohort), errs)), row.names = FALSE, na = "")
