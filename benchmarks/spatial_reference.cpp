// A spatiotemporal model for TMB, the engine of sdmTMB. spatial_reference.R builds its matrices.
#include <TMB.hpp>

template <class Type>
Type objective_function<Type>::operator()() {
  DATA_VECTOR(y);
  DATA_VECTOR(offset);
  DATA_IVECTOR(family);  // Of each row: 0 binomial, 1 negative binomial, 2 Tweedie, 3 gamma, 4 lognormal.
  DATA_SPARSE_MATRIX(design);
  DATA_IMATRIX(blocks);  // Of random effects: first, length, which SD, and which range or else -1.
  DATA_SPARSE_MATRIX(mass);
  DATA_SPARSE_MATRIX(stiffness);
  DATA_SPARSE_MATRIX(biharmonic);
  DATA_SPARSE_MATRIX(rate_rows);  // A row for each place in each year.
  DATA_SPARSE_MATRIX(presence_rows);
  DATA_IVECTOR(has_presence);
  DATA_IVECTOR(year);
  DATA_VECTOR(weight);
  DATA_MATRIX(place);
  PARAMETER_VECTOR(b);
  PARAMETER_VECTOR(log_sd);
  PARAMETER_VECTOR(log_range);
  PARAMETER(log_scale);
  PARAMETER(logit_power);

  Type nll = 0, scale = exp(log_scale), power = 1 + invlogit(logit_power);
  for (int k = 0; k < blocks.rows(); k++) {
    vector<Type> u = b.segment(blocks(k, 0), blocks(k, 1));
    Type sd = exp(log_sd(blocks(k, 2)));
    if (blocks(k, 3) < 0) {
      nll -= dnorm(u, Type(0), sd, true).sum();
    } else {
      Type k2 = 8 * exp(-2 * log_range(blocks(k, 3)));
      Eigen::SparseMatrix<Type> Q = k2 * k2 * mass + Type(2) * k2 * stiffness + biharmonic;
      nll += density::SCALE(density::GMRF(Q), sd * sqrt(4 * M_PI * k2))(u);
    }
  }
  vector<Type> eta = design * b;
  eta += offset;
  for (int i = 0; i < y.size(); i++) {
    Type mu = exp(eta(i));
    if (family(i) == 0) nll -= dbinom_robust(y(i), Type(1), eta(i), true);
    if (family(i) == 1) nll -= dnbinom2(y(i), mu, mu + mu * mu / scale, true);
    if (family(i) == 2) nll -= dtweedie(y(i), mu, scale, power, true);
    if (family(i) == 3) nll -= dgamma(y(i), 1 / scale, mu * scale, true);
    if (family(i) == 4) nll -= dnorm(log(y(i)), eta(i), sqrt(scale), true);
  }

  vector<Type> rate = rate_rows * b, presence = presence_rows * b;
  if (family.maxCoeff() == 4) rate += scale / 2;
  vector<Type> index(year.maxCoeff() + 1), east(index.size()), north(index.size());
  index.setZero(); east.setZero(); north.setZero();
  for (int i = 0; i < year.size(); i++) {
    Type part = weight(i) * exp(rate(i)) * (has_presence(i) ? invlogit(presence(i)) : Type(1));
    index(year(i)) += part;
    east(year(i)) += part * place(i, 0);
    north(year(i)) += part * place(i, 1);
  }
  east /= index;
  north /= index;
  ADREPORT(index);
  ADREPORT(east);
  ADREPORT(north);
  return nll;
}
