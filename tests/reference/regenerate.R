# Writes survival.json. From this folder: Rscript regenerate.R   (Debian: r-cran-survival)
library(survival)
control <- coxph.control(eps = 1e-12, toler.chol = 1e-13, iter.max = 100)
numbers <- function(values) paste0("[", paste(sprintf("%.17g", values), collapse = ", "), "]")

entry <- function(file, covariates, ties, lambda = 0, strata = FALSE, weighted = FALSE) {
  data <- read.csv(file.path("..", "cases", file))
  data$w <- if (weighted) data$weight else 1
  terms <- paste(covariates, collapse = " + ")
  if (lambda > 0) {
    # coxcert's ridge acts on the loss averaged over the events' weight; R's theta acts on the sum.
    theta <- lambda * sum(data$w * data$event)
    terms <- sprintf("ridge(%s, theta = %.17g, scale = FALSE)", paste(covariates, collapse = ", "), theta)
  }
  formula <- as.formula(paste("Surv(time, event) ~", terms, if (strata) "+ strata(stratum)"))
  fit <- coxph(formula, data, weights = w, ties = ties, robust = FALSE, control = control)
  fields <- c(
    sprintf('"file": "%s", "ties": "%s", "ridge": %g', file, ties, lambda),
    sprintf('"strata": %s, "weighted": %s', tolower(strata), tolower(weighted)),
    paste0('"covariates": ["', paste(covariates, collapse = '", "'), '"]'),
    paste('"coef":', numbers(coef(fit))), paste('"se":', numbers(sqrt(diag(fit$var)))),
    sprintf('"loglik": %.17g', fit$loglik[2])
  )
  times <- quantile(data$time, c(0.1, 0.3, 0.5, 0.7, 0.9), type = 1)
  curve <- function(row) summary(survfit(fit, newdata = data[row, ], se.fit = FALSE), times = times, extend = TRUE)$surv
  fields <- c(fields, paste('"times":', numbers(times)))
  fields <- c(fields, paste0('"survival": [', paste(sapply(1:3, function(row) numbers(curve(row))), collapse = ", "), "]"))
  if (lambda == 0) {
    table <- summary(fit)
    base <- basehaz(fit, centered = FALSE)
    if (strata) base <- base[grepl("clinic_A", base$strata), ]
    base <- base[diff(c(0, base$hazard)) > 0, ]
    fields <- c(
      fields, paste('"p":', numbers(table$coefficients[, "Pr(>|z|)"])),
      paste('"lower":', numbers(table$conf.int[, 3])), paste('"upper":', numbers(table$conf.int[, 4])),
      paste('"likelihood_ratio":', numbers(table$logtest)),
      paste('"baseline_time":', numbers(base$time)), paste('"baseline_hazard":', numbers(base$hazard))
    )
  }
  paste0("{", paste(fields, collapse = ",\n  "), "}")
}

entries <- c()
for (ties in c("breslow", "efron")) {
  entries <- c(
    entries,
    entry("08_heavy_ties.csv", c("age", "treated"), ties),
    entry("08_heavy_ties.csv", c("age", "treated"), ties, lambda = 0.3),
    entry("04_separation.csv", c("age", "treated", "vaccinated"), ties, lambda = 0.01),
    entry("17_strata.csv", c("marker", "treated"), ties, strata = TRUE),
    entry("18_weights.csv", c("age", "treated"), ties, weighted = TRUE),
    entry("18_weights.csv", c("age", "treated"), ties, lambda = 0.1, weighted = TRUE)
  )
}
about <- sprintf("R %s, survival %s", getRversion(), packageVersion("survival"))
writeLines(sprintf('{"about": "%s", "fits": [\n %s\n]}', about, paste(entries, collapse = ",\n ")), "survival.json")
