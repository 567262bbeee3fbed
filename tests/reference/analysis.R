# R's answers for one whole analysis, as JSON. tests/benchmarks/cohorts.py uses answers() too.
# To write analysis.json, from this folder: Rscript analysis.R   (Debian: r-cran-survival)
library(survival)
# coxcert sorts levels by code point.
invisible(Sys.setlocale("LC_COLLATE", "C"))
numbers <- function(values) paste0("[", paste(ifelse(is.finite(values), sprintf("%.13g", values), "null"), collapse = ","), "]")
texts <- function(values) paste0("[", paste(sprintf('"%s"', values), collapse = ","), "]")
object <- function(fields) paste0("{", paste(sprintf('"%s": %s', names(fields), fields), collapse = ",\n  "), "}")

# Tables are flattened column by column, and only the rows `shown` are given.
answers <- function(data, covariates, ties, entry, strata, weighted, errors, shown = 1:12) {
  data$w <- if (weighted) data$weight else 1
  outcome <- if (entry) "Surv(entry, time, event) ~" else "Surv(time, event) ~"
  stratified <- if (length(strata)) sprintf("+ strata(%s)", paste(strata, collapse = ", "))
  formula <- as.formula(paste(outcome, paste(covariates, collapse = " + "), stratified))
  data$unit <- if (errors == "cluster") data$id else seq_len(nrow(data))
  control <- coxph.control(eps = 1e-13, toler.chol = 1e-14, iter.max = 100)
  fit <- if (errors == "model") coxph(formula, data, weights = w, ties = ties, robust = FALSE, control = control, model = TRUE)
    else coxph(formula, data, weights = w, ties = ties, cluster = unit, control = control, model = TRUE)
  rows <- function(table) numbers(as.matrix(table)[shown[shown <= NROW(table)], ])
  test <- cox.zph(fit)
  # With entry times, cox.zph lists tied events backwards.
  place <- seq_along(test$time)
  in_order <- order(if (length(strata)) test$strata else 0 * place, test$time, if (entry) -place else place)
  times <- quantile(data$time, c(0, 0.2, 0.5, 0.8, 1), type = 1)
  curves <- lapply(1:3, function(row) summary(survfit(fit, newdata = data[row, ]), times = times, extend = TRUE))
  kinds <- c("martingale", "deviance", "schoenfeld", "score", "dfbeta")
  object(c(
    options = sprintf(
      '{"covariates": %s, "ties": "%s", "entry": %s, "strata": %s, "weighted": %s, "errors": "%s"}',
      texts(covariates), ties, tolower(entry), texts(strata), tolower(weighted), errors
    ),
    coef = numbers(coef(fit)), se = numbers(sqrt(diag(fit$var))),
    model_se = numbers(sqrt(diag(if (errors == "model") fit$var else fit$naive.var))),
    loglik = numbers(fit$loglik[2]), concordance = numbers(fit$concordance[["concordance"]]),
    sapply(kinds, function(kind) rows(residuals(fit, kind))),
    km = numbers(test$table), rank = numbers(cox.zph(fit, "rank")$table), identity = numbers(cox.zph(fit, "identity")$table),
    log = numbers(cox.zph(fit, "log")$table), scaled = rows(test$y[in_order, , drop = FALSE]), scale = rows(test$x), times = numbers(times),
    sapply(c("surv", "lower", "upper"), function(part) numbers(t(sapply(curves, function(curve) curve[[part]]))))
  ))
}

if (sys.nframe() == 0) {
  data <- read.csv("intervals.csv", stringsAsFactors = TRUE)
  covariates <- c("age", "dose", "grade")
  fits <- c()
  for (ties in c("breslow", "efron")) for (entry in c(TRUE, FALSE)) fits <- c(
    fits,
    answers(data, covariates, ties, entry, c(), FALSE, "model"),
    answers(data, covariates, ties, entry, "site", TRUE, "robust"),
    answers(data, c(covariates, "treated"), ties, entry, c("site", "sex"), TRUE, "cluster")
  )
  about <- sprintf("R %s, survival %s", getRversion(), packageVersion("survival"))
  writeLines(sprintf('{"about": "%s", "fits": [\n %s\n]}', about, paste(fits, collapse = ",\n ")), "analysis.json")
}
