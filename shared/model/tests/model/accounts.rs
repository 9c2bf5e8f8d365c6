use super::*;

const TWO_YEARS: &str = r#"
first_year = 2001
years = 2
economy.interest.yields = [0.04]
economy.common_stock = { risk_premium = 0.05, volatility = 0, dividend_yield = 0.02 }

[[entity]]
name = "company"
balance_sheet = { surplus = 600, other_assets = 30, other_liabilities = 10 }
tax = { rate = 0.3, loss_carry_forward = 15 }
dividends = { rule = "share_of_income", share = 0.5 }
asset = [
    { name = "bonds", kind = "government_bond", maturity = 2, market_value = 1000, book_value = 980, target_weight = 0.9, tax_exempt = 0.5 },
    { name = "stocks", kind = "common_stock", market_value = 200, book_value = 150, target_weight = 0.1, transaction_cost = 0.01 },
]

[[entity.line]]
name = "motor"
payment_pattern = [0.5, 0.3, 0.2]
recognition = 0.5
premium = { written = [1000, 1200], earned_in_year = 0.7, collected_in_year = 0.9, unearned = 300, receivable = 100 }
expenses = { commission = 0.2, fixed = 50 }
core.loss_ratio = [0.7, 0.3]
large_claims = [{ frequency = 1, severity = 150 }]
reserves = { development = 1.1, accident_years = [{ year = 2000, amount = 400 }] }

[[entity.treaty]]
name = "excess"
kind = "per_risk"
layers = [{ excess = 50, premium = 120 }]

[[entity.treaty]]
name = "quota"
kind = "quota_share"
share = 0.1
commission = 0.25
"#;

/// The underwriting is worked out in the comments; the investments follow in plain arithmetic.
#[test]
fn two_years_without_randomness_match_accounts_worked_by_hand() {
    // Earned premium is 300 + 700, then 300 + 840. The excess treaty takes 120, and the quota share
    // a tenth of the rest: 88, then 102, with commission of 22 and 25.5.
    let net_earned = [792.0, 918.0];
    let expenses = [200.0 + 50.0 - 22.0, 240.0 + 50.0 - 25.5];
    let premium_cash = [100.0 + 900.0 - 208.0, 100.0 + 1080.0 - 222.0];
    // The accident years cost 0.9 × (700 + 50) = 675 and 0.9 × (342 + 50) = 352.8. The opening
    // reserve really costs 440: 264 in year 1 and 176 in year 2. Half the shortfall is seen by the
    // end of year 1, so 0.4 × 420 = 168 is booked.
    let paid = [264.0 + 337.5, 176.0 + 202.5 + 176.4];
    let reserves = [400.0, 168.0 + 337.5, 135.0 + 176.4];
    let unseen = [8.0, 0.0];
    let (receivable, unearned) = ([100.0, 120.0], [300.0, 360.0]);
    let half = 1.04f64.sqrt();
    let discounted = [
        (168.0 + 202.5) / half + 135.0 / half / 1.04,
        (135.0 + 105.84) / half + 70.56 / half / 1.04,
    ];

    let sheets = simulate(TWO_YEARS, 1, Output::BalanceSheets);
    let (mut bonds, mut bond_book, mut stocks, mut stock_cost, mut cash) =
        (1000.0, 980.0, 200.0, 150.0, 0.0);
    let (mut surplus, mut tax_losses) = (600.0, 15.0);
    for year in 0..2 {
        let funds: f64 = bonds + stocks + cash;
        let opening_gain = stocks - stock_cost;
        let mut realised = -0.01 * (stocks - 0.1 * funds).abs();
        cash = realised;
        for (market, book, target) in
            [(&mut bonds, &mut bond_book, 0.9 * funds), (&mut stocks, &mut stock_cost, 0.1 * funds)]
        {
            if target < *market {
                let book_of_sold = *book * (1.0 - target / *market);
                realised += (*market - target) - book_of_sold;
                *book -= book_of_sold;
            } else {
                *book += target - *market;
            }
            *market = target;
        }
        // A two-year par bond at 4% has a duration of 1 + 1 / 1.04, and keeps its price.
        let amortised = (bonds - bond_book) / (1.0 + 1.0 / 1.04);
        bond_book += amortised;
        stocks *= 1.04 * libm::exp(0.05) / 1.02;
        let flow = premium_cash[year] - expenses[year] - paid[year];
        let received = 0.04 * bonds + 0.02 * stocks + 0.04 * cash + flow * (half - 1.0);
        let underwriting =
            net_earned[year] - expenses[year] - paid[year] - (reserves[year + 1] - reserves[year]);
        let before_tax = underwriting + received + amortised + realised;
        let taxable = before_tax - 0.5 * (0.04 * bonds + amortised) - tax_losses;
        let tax = 0.3 * taxable.max(0.0);
        tax_losses = (-taxable).max(0.0);
        let dividend = 0.5 * (before_tax - tax).max(0.0);
        cash += received + flow - tax - dividend;
        let (assets, liabilities) = (
            bond_book + stocks + cash + receivable[year] + 30.0,
            reserves[year + 1] + unearned[year] + 10.0,
        );
        surplus += before_tax - tax - dividend + (stocks - stock_cost - opening_gain);
        assert_close(assets - liabilities, surplus);
        // Year 1 makes a loss, which year 2 uses.
        assert_eq!((tax > 0.0, tax_losses > 0.0), (year == 1, year == 0));

        let hidden = bonds - bond_book + reserves[year + 1] - discounted[year];
        let deferred_tax = 0.3 * (hidden + stocks - stock_cost - tax_losses).max(0.0);
        for (column, expected) in [
            ("underwriting_income", underwriting),
            ("investment_income", received + amortised),
            ("realised_gains", realised),
            ("tax", tax),
            ("net_income", before_tax - tax),
            ("dividends", dividend),
            ("bonds", bond_book),
            ("stocks", stocks),
            ("cash", cash),
            ("loss_reserves", reserves[year + 1]),
            ("total_assets", assets),
            ("total_liabilities", liabilities),
            ("surplus", surplus),
            ("loss_carry_forward", tax_losses),
            ("ultimate_surplus", surplus - unseen[year]),
            ("economic_surplus", surplus + hidden - deferred_tax),
            ("net_losses", [440.0 + 675.0, 440.0 + 675.0 + 352.8][year]),
            ("accident_year_gross_losses", [850.0, 492.0][year]),
        ] {
            let ours = sheets.first(column, year);
            assert!(
                (ours - expected).abs() < 1e-9,
                "{column} in year {}: {ours}, {expected}",
                year + 1
            );
        }
    }
}

#[test]
fn every_balance_sheet_balances_and_rolls_forward() {
    // With nine tenths of its premium gone, the company is ruined and has to borrow.
    let ruined = EVERYTHING.replace("expenses.commission = 0.2", "expenses.fixed = 900");
    for (text, borrows) in [(DFAIC, false), (EVERYTHING, false), (&ruined, true)] {
        let (study, sheets) = (study(text), simulate(text, 5000, Output::BalanceSheets));
        assert!(!borrows || sheets.columns["market_value"].iter().any(|&value| value < 0.0));
        for row in 0..5000 * study.years {
            let sum =
                |columns: &[&str]| columns.iter().map(|c| sheets.columns[*c][row]).sum::<f64>();
            let is_first = row % study.years == 0;
            let last = |column: &str, opening: f64| {
                if is_first { opening } else { sheets.columns[column][row - 1] }
            };
            let opening_reserves =
                study.entity.lines.iter().map(|line| line.opening_reserve()).sum();
            for gap in [
                sum(&["total_assets"]) - sum(&["total_liabilities", "surplus"]),
                sum(&["total_assets"])
                    - sum(&["bonds", "stocks", "cash", "premium_receivable", "other_assets"]),
                sum(&["total_liabilities"])
                    - sum(&["loss_reserves", "unearned_premium", "other_liabilities"]),
                sum(&["surplus", "dividends"])
                    - sum(&["net_income", "unrealised_gains"])
                    - last("surplus", study.entity.opening.surplus),
                sum(&["net_income", "tax"])
                    - sum(&["underwriting_income", "investment_income", "realised_gains"]),
                sum(&["gross_incurred_losses"]) + last("loss_reserves", opening_reserves)
                    - sum(&["ceded_incurred_losses", "net_paid_losses", "loss_reserves"]),
            ] {
                assert!(gap.abs() <= 1e-9 * sum(&["total_assets"]).abs(), "row {row}: {gap}");
            }
        }
    }
}

#[test]
fn dividends_follow_their_rule_and_stop_at_the_minimum_surplus() {
    let paid = |rule: &str| {
        let text = format!(
            "years = 2\n[[entity]]\nname = 'c'\nbalance_sheet.surplus = 100\ndividends = {{ {rule} }}\n\
             [[entity.line]]\nname = 'l'\npremium.written = 200\ncore.amount = [180, 230]"
        );
        simulate(&text, 1, Output::BalanceSheets).columns["dividends"].clone()
    };
    assert_eq!(paid("rule = 'fixed', amount = [5, 7]"), [5.0, 7.0]);
    assert_eq!(paid("rule = 'fixed', amount = 50, minimum_surplus = 90"), [30.0, 0.0]);
    assert_eq!(paid("rule = 'share_of_income', share = 0.25"), [5.0, 0.0]);
    assert_eq!(paid("rule = 'excess_surplus', surplus_to_premium = 0.5"), [20.0, 0.0]);
}

#[test]
fn booking_reserves_at_ultimate_recomputes_the_tax() {
    let text = "first_year = 2001\n[[entity]]\nname = 'c'\ntax.rate = 0.5\n[[entity.line]]\nname = 'l'\n\
        premium.written = 10\nrecognition = 0\npayment_pattern = [0, 0, 1]\n\
        reserves = { development = 1.3, accident_years = [{ year = 2000, amount = 100 }] }";
    let sheets = simulate(text, 1, Output::BalanceSheets);
    // Booked, 10 of profit is taxed to 5. At ultimate the year loses 20, and no tax comes back.
    assert_close(sheets.first("surplus", 0), 5.0);
    assert_close(sheets.first("ultimate_surplus", 0), -20.0);
}

#[test]
fn an_overflow_is_an_error_that_names_its_column() {
    let text = "years = 5\neconomy.interest = { yields = [0.001], volatility = 0.1, reversion = 0.01 }\n\
        economy.municipal.yields = [0.5]\n[[entity]]\nname = 'c'\n\
        asset = [{ name = 'b', kind = 'municipal_bond', maturity = 100, market_value = 1 }]";
    let (model, outputs) = (Model::new(&study(text), 1), [Output::BalanceSheets]);
    let error =
        model.simulate(Level::best(), &Pilot::default(), 0..64, &outputs).map(drop).unwrap_err();
    assert!(error.to_string().contains("`total_assets` is not a finite number on path"), "{error}");
}
