format: jb-book
root: book/index
parts:
  - chapters:
      - file: book/figures
  - caption: The model and the method
    chapters:
      - file: book/biology
      - file: book/model
      - file: book/discretisation
      - file: book/adhesion
      - file: book/inverse
  - caption: The paper's figures
    chapters:
      - {file: notebooks/fig1_schematic, title: "Figure 1: mutation"}
      - {file: notebooks/fig2_local_case_i, title: "Figure 2: a law of the cells"}
      - {file: notebooks/fig3_local_case_ii, title: "Figure 3: a law of the ECM"}
      - {file: notebooks/fig4_local_case_iii, title: "Figure 4: a general law"}
      - {file: notebooks/fig5_local_gompertz, title: "Figure 5: Gompertz growth"}
      - {file: notebooks/fig6_sectors, title: "Figure 6: the sensing disc"}
      - {file: notebooks/fig7_nonlocal_case_iii, title: "Figure 7: with adhesion"}
      - {file: notebooks/fig8_nonlocal_gompertz, title: "Figure 8: adhesion, Gompertz"}
  - caption: What we found
    chapters:
      - file: book/paper
      - file: notebooks/snapshot_time
      - file: notebooks/identifiability
  - caption: Our method
    chapters:
      - file: book/bayes
      - file: notebooks/unknown_constants
      - file: notebooks/which_case
      - file: notebooks/designs
  - caption: "Manual: your data"
    chapters:
      - file: book/rerunning
      - file: notebooks/your_law
      - file: notebooks/your_data
      - file: notebooks/changing_the_model
  - caption: "Appendix A: numerics"
    chapters:
      - file: notebooks/forward_local
      - file: notebooks/convergence_local
      - file: notebooks/forward_nonlocal
      - file: book/adhesion_scheme
      - file: notebooks/ill_posed
      - file: notebooks/one_page
      - file: book/gauss_newton
      - file: notebooks/choosing_alpha
  - caption: "Appendix B: further trials"
    chapters:
      - file: notebooks/verdicts
      - file: notebooks/time_explorer
      - file: notebooks/prior_draws
      - file: notebooks/intervals
      - file: notebooks/imperfect_trials
      - file: notebooks/scorecard
      - file: notebooks/scorecard_nonlocal
  - caption: "Appendix C: reference"
    chapters:
      - file: book/data_formats
      - file: book/saved_fits
      - file: book/sweeps
      - file: book/performance
      - file: book/api
      - file: book/developing
      - file: book/record
      - file: book/paper_map
      - file: book/glossary
      - file: book/bibliography
