⍝ Logistic regression by gradient descent. The table is made up: hours of study and of sleep, and a pass or a fail.
⍝
⍝     obverse run --load table=examples/exams.csv examples/fit.apl

hours←0 ¯1↓table
y←¯1+2×,0 2↓table
X←1,hours-⍤1(+⌿hours)÷≢hours

⍝ The mean of ⍟1+*-y×X+.×⍵ for the weights ⍵. Obverse derives its gradient.
loss←((+/÷≢) (⍟ (1+(* (- (y×X+.×⊢))))))
gradient←loss DOP 1

weights←(⊢-gradient)⍣500 (0 0 0)

'weights  ',3⍕weights
'loss     ',3⍕(loss 0 0 0),loss weights
'right    ',⍕+/0<y×X+.×weights
